package table

import (
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
)

// Table is a Source being read. A reader looks at its head, decides on a header or on
// none, and then walks the rows below.
type Table struct {
	Options
	file          *text.File
	Source        Source
	Head          []Row // the first rows
	First         int   // the first of them that is no title
	HeaderComment *Row  // the comment above the head, if it has the table's width
	Width         int
	Missing       []string // more texts that mark a missing number; nil where no option adds any
	Lenient       bool     // a cell that is no number is a missing one
	Unit          string   // written after the numbers, and passed over
	Untimed       bool     // a row's place is its time, so it matters if an empty one is passed over

	Headings []string // nil without a header
	TopLine  int      // of the header, or else of the first row
	Body     Place
	bodyEnd  int    // the offset of the first row that is past the body
	parts    []Part // the last that were asked for

	// What is learned while rows are read, possibly by several goroutines.
	marks                                     func() marks // counted on first need
	plain                                     [numberShapes]atomic.Bool
	reporting                                 sync.Mutex
	notedComma, warnedOfMark, warnedOfComment atomic.Bool
	warnedOfEmpty                             atomic.Bool
}

// once reports something about the file, unless that is done.
func (t *Table) once(done *atomic.Bool, report func()) {
	if !done.Load() && !done.Swap(true) {
		t.reporting.Lock()
		defer t.reporting.Unlock()
		report()
	}
}

// New finds a file's source of rows, and reads its first rows.
func New(f *text.File, o Options) (*Table, error) {
	format := sourceFormatOf(f)
	s, err := format.open(f, o)
	if err != nil {
		return nil, err
	}
	o.Header = o.Header || format.headed && !o.NoHeader && o.skipLines == 0
	return fromSource(f, o, s)
}

func fromSource(f *text.File, o Options, s Source) (_ *Table, err error) {
	t := &Table{Options: o, file: f, Source: s, Body: s.Start(), bodyEnd: math.MaxInt}
	t.marks = sync.OnceValue(t.countMarks)
	if t.Head, t.HeaderComment, err = sample(s); err != nil {
		return nil, err
	}
	if len(t.Head) == 0 {
		return nil, fault.Invalid("",
			"the file has no rows, only blank, skipped or comment lines; if its rows start with # or %%, set comments=false")
	}
	t.measure()
	if t.HeaderComment != nil && UsedWidth(t.HeaderComment.Cells) != t.Width {
		t.HeaderComment = nil
	}
	return t, nil
}

// measure finds the width without trailing separators, and the end of the title.
func (t *Table) measure() {
	raw, _ := commonWidth(t.Head, 1)
	last := t.LastSampled()
	if raw == 1 {
		raw = len(last) // there may be more title than table
	}
	for _, r := range t.Head {
		if len(r.Cells) == raw {
			t.Width = max(t.Width, UsedWidth(r.Cells))
		}
	}
	for t.First < len(t.Head)-1 && t.isTitle(t.TopRow(), last) {
		t.First++
	}
}

func (t *Table) isTitle(r Row, data []string) bool {
	used, start := UsedWidth(r.Cells), r.Cells[0]
	switch {
	case start == "" || IsNumber(start) || len(r.Cells) >= t.Width && StartsWithDigit(start):
		return false
	case strings.HasSuffix(start, ":"), used == 1 && t.Width > 1:
		return true
	}
	return used != t.Width && used != t.Width-1 && Every(data, IsValue) && !Every(r.Cells[1:], IsValue)
}

// FindHeader returns the first row that passes a test, or else the comment above the rows.
func (t *Table) FindHeader(isHeader func(cells []string) bool) (Row, bool) {
	if t.NoHeader {
		return Row{}, false
	}
	if i := slices.IndexFunc(t.Head, func(r Row) bool { return isHeader(r.Cells) }); i >= 0 {
		return t.Head[i], true
	}
	if t.HeaderComment != nil && isHeader(t.HeaderComment.Cells) {
		return *t.HeaderComment, true
	}
	return Row{}, false
}

// Below returns the rows of the head after a line.
func (t *Table) Below(line int) []Row {
	i, _ := slices.BinarySearchFunc(t.Head, line+1, func(r Row, line int) int { return r.Line - line })
	return t.Head[i:]
}

// StartsWithHeadings reports whether the first row has text above a number.
func (t *Table) StartsWithHeadings() bool {
	if t.Header || t.NoHeader || t.First == len(t.Head)-1 {
		return t.Header
	}
	top, data := t.TopRow().Cells, t.LastSampled()
	for i := range min(len(top), len(data)) {
		if !IsValue(top[i]) && !StartsWithDigit(top[i]) && IsNumber(data[i]) {
			return true
		}
	}
	return false
}

// UseHeader takes a row as the header, and what is above it as a title.
func (t *Table) UseHeader(header Row) error {
	rows := t.Below(header.Line)
	if len(rows) == 0 {
		return text.InvalidAt(header.Line, "", "there are no rows below this header; check the export")
	}
	cells := header.Cells
	if len(cells) == t.Width-1 && header.Quoted && rows[0].Quoted {
		cells = slices.Concat([]string{""}, cells) // R gives its row names no heading
	}
	t.Width = max(UsedWidth(cells), min(len(cells), t.Width))
	t.Headings, t.TopLine, t.Body = cells[:t.Width], header.Line, header.End
	t.file.Note("header on line %d", header.Line)
	above := t.Head[:len(t.Head)-len(rows)]
	if len(above) < 2 {
		return nil
	}
	t.file.Note("the lines above it skipped as a title")
	if r := above[len(above)-2]; len(above)-2 >= t.First && !header.AfterBlank &&
		sameKinds(r.Cells, rows[0].Cells) && Distinct(r.Used()) {
		return text.Ambiguous(header.Line, "skip_lines", "this looks like the header, but line %d above it looks like data; "+
			"set skip_lines=%d if all above is a title, or header=false if there is no header", r.Line, header.Line-1)
	}
	return nil
}

// sameKinds reports whether two rows have numbers, text and gaps in the same places.
func sameKinds(a, b []string) bool {
	return slices.EqualFunc(a, b, func(a, b string) bool { return IsNumber(a) == IsNumber(b) && (a == "") == (b == "") })
}

// UseNoHeader takes every row below the title as data.
func (t *Table) UseNoHeader() {
	t.TopLine = t.TopRow().Line
	t.file.Note("no header")
	if t.First > 0 {
		t.Body = t.TopRow().Place
		t.file.Warn("skipped_rows",
			"The text above line %d was skipped as a title, starting with %q. Set skip_lines=%d to confirm it.",
			t.TopLine, fault.Clip(t.Head[0].Cells[0]), t.TopLine-1)
	}
}

// TopRow returns the first row below the title.
func (t *Table) TopRow() Row { return t.Head[t.First] }

// LastSampled returns the cells of the head's last row, which is data if any row is.
func (t *Table) LastSampled() []string { return t.Head[len(t.Head)-1].Cells }

// UseFirstRow takes the first row as the header or as data.
func (t *Table) UseFirstRow(isHeader bool) error {
	if isHeader {
		return t.UseHeader(t.TopRow())
	}
	t.UseNoHeader()
	return nil
}
