package table

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/work"
)

// workbook is an xlsx file being read.
type workbook struct {
	*excelize.File
	file     *text.File
	hasDates bool
	epoch    time.Time // of its day numbers
}

func openWorkbook(f *text.File, o Options) (s Source, err error) {
	index := newWorkbookIndex()
	cost, err := checkWorkbook(f, index)
	if err != nil {
		return nil, err
	}
	defer work.Free(f.Ctx, cost)
	defer recoverDamage(&err, damagedWorkbook)
	limit := text.Limit(f.Limits.Bytes) // for both, or else large sheets go to temporary files
	opened, err := excelize.OpenReader(bytes.NewReader(f.Data),
		excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	w := &workbook{File: opened, file: f, epoch: time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)}
	if props, _ := w.GetWorkbookProps(); props.Date1904 != nil && *props.Date1904 {
		w.epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	sheet, err := w.chooseSheet(o.sheet)
	if err != nil {
		return nil, err
	}
	f.Note("sheet %s of an Excel workbook", fault.Quote(sheet))
	g := &Grid{file: f, comments: true}
	w.markDates()
	if err := w.readSheet(sheet, g, index.unmerger(sheet)); err != nil {
		return nil, err
	}
	if len(g.rows) == 0 {
		return nil, fault.Invalid("sheet", "the sheet %s is empty; choose another with sheet, or check the export",
			fault.Quote(sheet))
	}
	return g.source(o), nil
}

// chooseSheet takes the option's name or number, or else the only sheet that has a table and is not hidden.
func (w *workbook) chooseSheet(given string) (string, error) {
	sheets := w.GetSheetList()
	if i := slices.IndexFunc(sheets, func(name string) bool { return strings.EqualFold(text.Trim(name), given) }); i >= 0 {
		return sheets[i], nil
	}
	if n, err := strconv.Atoi(given); err == nil && n >= 1 && n <= len(sheets) {
		return sheets[n-1], nil
	}
	const maxSheets = 256 // to search for data: the library takes time in their number to find each
	switch {
	case len(sheets) == 0:
		return "", damagedWorkbook("it has no sheets")
	case given != "":
		return "", fault.Invalid("sheet", "there is no sheet %s; give one of %s, or its number from 1",
			fault.Quote(given), fault.QuotedList(sheets))
	case len(sheets) > 1 && len(sheets) <= maxSheets:
		for _, minCells := range []int{1, 2} { // notes have one cell to a row
			unused := func(sheet string) bool { return !w.hasRow(sheet, minCells) }
			if used := slices.DeleteFunc(slices.Clone(sheets), unused); len(used) > 0 && len(sheets) > 1 {
				sheets = used
			}
		}
	}
	if len(sheets) > 1 {
		return "", fault.New(fault.KindInvalid, text.CodeAmbiguous, "sheet",
			"the sheets %s could each hold the table; choose with sheet, by name or by number", fault.QuotedList(sheets))
	}
	return sheets[0], nil
}

// hasRow reports whether a sheet is visible, and has a row with some number of values.
func (w *workbook) hasRow(sheet string, minCells int) bool {
	visible, _ := w.GetSheetVisible(sheet)
	rows, err := w.Rows(sheet)
	for visible && err == nil && w.file.Ctx.Err() == nil && rows.Next() {
		cells, _ := rows.Columns(excelize.Options{RawCellValue: true})
		if len(slices.DeleteFunc(cells, func(cell string) bool { return cell == "" })) >= minCells {
			return true
		}
	}
	return false
}

// readSheet takes each cell's stored value, since its shown value is rounded. The library does not tell a
// cell's format, so a second pass runs alongside, in which a date shows as one of the marks.
func (w *workbook) readSheet(sheet string, g *Grid, unmerge func(line int, cells []string) []string) error {
	stored, err := w.Rows(sheet)
	if err != nil {
		return damagedWorkbook(err)
	}
	shown, _ := w.Rows(sheet)
	for line := 1; stored.Next(); line++ {
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		var marks []string
		if err == nil && w.hasDates && shown.Next() {
			marks, err = shown.Columns()
		}
		if err != nil {
			return damagedWorkbook(err)
		}
		marks = append(marks, make([]string, max(0, len(cells)-len(marks)))...)
		for i, cell := range cells {
			cells[i] = w.cellText(cell, marks[i])
		}
		if err := g.Add(line, unmerge(line, cells)); err != nil {
			return err
		}
	}
	if err := stored.Error(); err != nil {
		return damagedWorkbook(err)
	}
	return nil
}

// The marks of a day number, by what its format shows.
const markDate, markClock, markBoth = "¤1", "¤2", "¤3"

// formatLiterals matches the parts of a number format that show no value: "text", \c, _c, *c, and what is in
// square brackets, except for elapsed time such as [h].
var formatLiterals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*[^\]hms][^\]]*\]|general|am/pm`)

// dateMark returns the mark of a number format, or "" if it is not for dates. A format has either a code or
// one of the numbers that ECMA-376 (part 1, 18.8.30) builds in.
func dateMark(id int, code string) string {
	code = formatLiterals.ReplaceAllString(strings.ToLower(code), "")
	date, clock := strings.ContainsAny(code, "yd"), strings.ContainsAny(code, "hs")
	if code == "" {
		clock = 18 <= id && id <= 22 || 32 <= id && id <= 35 || 45 <= id && id <= 47
		date = id == 22 || !clock && (14 <= id && id <= 17 || 27 <= id && id <= 36 || 50 <= id && id <= 58)
	}
	switch {
	case date && clock:
		return markBoth
	case clock:
		return markClock
	case date || strings.Contains(code, "m"):
		return markDate
	}
	return ""
}

// markDates replaces the workbook's number formats: dates show as their marks, and all else as it is stored.
func (w *workbook) markDates() {
	if w.Styles == nil || w.Styles.CellXfs == nil {
		return
	}
	codes := map[int]string{}
	if w.Styles.NumFmts != nil {
		for _, format := range w.Styles.NumFmts.NumFmt {
			codes[format.NumFmtID] = format.FormatCode
		}
	}
	marks := make([]string, len(w.Styles.CellXfs.Xf))
	for i, style := range w.Styles.CellXfs.Xf {
		if style.NumFmtID != nil {
			marks[i] = dateMark(*style.NumFmtID, codes[*style.NumFmtID])
		}
	}
	// The types of the formats are private, so a new workbook makes them.
	blank, ids := excelize.NewFile(), map[string]*int{"": new(-1)}
	for _, mark := range []string{markDate, markClock, markBoth} {
		style, _ := blank.NewStyle(&excelize.Style{CustomNumFmt: new(`"` + mark + `"`)})
		ids[mark] = blank.Styles.CellXfs.Xf[style].NumFmtID
	}
	w.Styles.NumFmts = blank.Styles.NumFmts
	for i, mark := range marks {
		w.Styles.CellXfs.Xf[i].NumFmtID, w.hasDates = ids[mark], w.hasDates || mark != ""
	}
}

// cellText writes a date as ISO 8601, and a number without the digits that only its binary form has.
func (w *workbook) cellText(cell, mark string) string {
	const exactDigits, maxDays = 15, 2_958_466 // of a float64; to the year 10000
	isDate := mark == markDate || mark == markClock || mark == markBoth
	if !isDate && (len(cell) <= exactDigits || !strings.Contains(cell, ".")) {
		return cell
	}
	x, ok := PlainNumber(cell)
	if !ok {
		return cell
	}
	if !isDate || x < 0 || x >= maxDays {
		return floatText(x, 64)
	}
	// Sums of fractions of a day drift by microseconds.
	days, fraction := math.Modf(x)
	clock := time.Duration(fraction * float64(24*time.Hour)).Round(10 * time.Millisecond)
	at := w.epoch.AddDate(0, 0, int(days)).Add(clock)
	const maxElapsedDays = 366 // a larger number is a date whose format shows only its time
	switch {
	case mark == markClock && days < maxElapsedDays:
		return fmt.Sprintf("%02d%s", int(days)*24+int(clock.Hours()), at.Format(":04:05.99"))
	case mark == markDate && clock == 0:
		return at.Format(time.DateOnly)
	}
	return at.Format(isoTime)
}

const isoTime = "2006-01-02T15:04:05.999999999"

// floatText writes the shortest text that reads back as x. A whole number, which may be a name, has no exponent.
func floatText(x float64, bits int) string {
	const minPlain, maxPlain = 1e-6, 1e21
	if size := cmp.Or(math.Abs(x), 1); size < minPlain || size >= maxPlain {
		return strconv.FormatFloat(x, 'e', -1, bits)
	}
	return strconv.FormatFloat(x, 'f', -1, bits)
}
