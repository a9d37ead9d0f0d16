package readings

import (
	"math"
	"slices"

	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

// findNamesInTitle looks again at the lines above the table, knowing the graph's names. A row
// of them is no title.
func (r *reader) findNamesInTitle() {
	for i, above := range r.Head[:r.First] {
		cells := above.Used()
		if 2*r.matches(cells) > len(cells) && (len(cells) > 1 || table.Every(r.Head[i+1].Cells, table.IsValue)) {
			r.First = i
			break
		}
	}
}

func (o Options) nodeRole() table.Role { return table.NewRole("node", o.node, table.IDHeadings...) }

func isTimeHeading(cell string) bool { return table.IsHeading(cell, table.TimeHeadings) }

// top returns the row that is the header if any is.
func (r *reader) top() table.Row {
	if i := r.headerAboveTimes(); i >= 0 {
		return r.Head[i]
	}
	top := r.firstFullRow()
	if c := r.HeaderComment; c != nil && !r.NoHeader && len(c.Cells) > 2 && slices.ContainsFunc(top.Cells, isTime) &&
		!mostlyTimes(top.Cells) && table.Distinct(c.Used()) && slices.ContainsFunc(c.Cells, isTimeHeading) {
		return *c
	}
	if long, ok := r.FindHeader(r.isLongHeader); ok &&
		(r.matches(top.Cells) == 0 || long.Comment != "" && slices.ContainsFunc(top.Cells, table.IsNumber)) {
		return long
	}
	return top
}

// headerAboveTimes returns the header's index in the head, in a table whose rows have dates, or else -1. No row
// above the first date is data, so there the header is simply the row with the names or with the time's heading.
func (r *reader) headerAboveTimes() int {
	last := r.Head[len(r.Head)/2].Cells // a trailer may follow, and metadata come before
	column := slices.IndexFunc(last, isDate)
	if column < 0 {
		last = r.LastSampled()
		column = slices.IndexFunc(last, isDate)
	}
	if column < 0 || r.NoHeader || mostlyTimes(last) && !slices.ContainsFunc(last, table.IsNumber) {
		return -1
	}
	data := slices.IndexFunc(r.Head, func(row table.Row) bool {
		return len(row.Cells) >= r.Width && isDate(cellAt(row.Cells, column)) && row.Line >= r.TopRow().Line
	})
	for _, isHeader := range []func(cells []string) bool{
		func(cells []string) bool { return 2*r.matches(cells) >= len(cells) },
		func(cells []string) bool { return slices.ContainsFunc(cells, r.isTextName) },
		func(cells []string) bool { return slices.ContainsFunc(cells, isTimeHeading) && table.Distinct(cells) },
		func(cells []string) bool { return r.g == nil && !slices.ContainsFunc(cells[1:], table.IsValue) },
		func(cells []string) bool { // one column may lack a heading
			return r.g == nil && !slices.ContainsFunc(cells, table.IsNumber) && table.Distinct(cells)
		},
	} {
		for i := r.First; i < data; i++ {
			if cells := r.Head[i].Used(); len(cells) >= r.Width-1 && len(cells) > 1 && isHeader(cells) {
				return i
			}
		}
	}
	return -1
}

// useHeader takes a row as the header. In a table with dates, the rows above it are no data, whatever they look like.
func (r *reader) useHeader(header table.Row) error {
	if i := r.headerAboveTimes(); i >= 0 && r.Head[i].Line == header.Line {
		for _, above := range r.Head[r.First:i] {
			if slices.ContainsFunc(above.Cells, table.IsNumber) {
				r.skipped.add(above.Cells, above.Line)
			}
		}
		r.First = i
	}
	return r.UseHeader(header)
}

// maxLongColumns is the most that a long table has. A wider one has a column for each node or time.
const maxLongColumns = 200

func (r *reader) isLongHeader(cells []string) bool {
	if len(cells) > maxLongColumns || table.UsedWidth(cells) < 3 {
		return false
	}
	node := r.o.nodeRole().Candidates(cells)
	return node != nil && !r.has(cells[node[0]]) && slices.ContainsFunc(cells, isTimeHeading) &&
		!slices.ContainsFunc(cells, table.StartsWithDigit)
}

// isHeadings reports whether a row that names no nodes is a header: it has times, usual headings, or words above
// numbers.
func (r *reader) isHeadings(row table.Row) bool {
	if r.Header || r.NoHeader {
		return r.Header
	}
	below := r.Below(row.Line)
	for c, cell := range row.Cells {
		if table.IsValue(cell) || table.StartsWithDigit(cell) || r.has(cell) {
			continue
		}
		if isTimeHeading(cell) || r.o.nodeRole().In([]string{cell}) || !r.IsMissing(cell) && !isTime(cell) &&
			slices.ContainsFunc(below, func(b table.Row) bool { return table.StartsWithDigit(cellAt(b.Cells, c)) }) &&
			!slices.ContainsFunc(row.Cells, table.IsFraction) {
			return true
		}
	}
	return mostlyTimes(row.Cells) && len(below) > 0 && !mostlyTimes(below[0].Cells)
}

// firstFullRow returns the first row below the title, and below any row that only groups the columns.
func (r *reader) firstFullRow() table.Row {
	const maxRows = 8 // of grouped headings; pandas writes one for each level
	rows := r.Head[r.First:]
	for _, candidate := range rows[:min(len(rows), maxRows)] {
		if slices.ContainsFunc(candidate.Cells, table.IsNumber) {
			break
		}
		if r.matches(candidate.Cells) > 1 {
			return candidate
		}
	}
	for i, candidate := range rows[:min(len(rows)-1, maxRows)] {
		cells := candidate.Used()
		wide := len(cells) >= r.Width || len(cells) == r.Width-1 && !rows[i+1].AfterBlank
		if matches := r.matches(cells); 2*matches > len(cells) ||
			wide && (matches > 0 || mostlyTimes(cells) || slices.ContainsFunc(cells, table.IsNumber) ||
				table.Distinct(cells) && !slices.Contains(cells[1:], "")) {
			return candidate
		}
	}
	return rows[0]
}

// nodeHeader returns the header if it names nodes.
func (r *reader) nodeHeader() (table.Row, bool) {
	top := r.top()
	cells := top.Used()
	switch {
	case r.NoHeader:
		return top, false
	case r.headerAboveTimes() >= 0:
		return top, r.matches(cells) > 0
	case r.HeaderComment != nil && 2*r.matches(r.HeaderComment.Cells) >= r.Width &&
		(table.Every(cells[1:], table.IsValue) && r.matches(r.HeaderComment.Cells) >= r.matches(cells)):
		return *r.HeaderComment, true
	case r.Header || slices.ContainsFunc(cells[1:], func(cell string) bool { return !table.IsValue(cell) }):
		return top, r.matches(cells) > 0
	}
	// A row of numbers is a header only if they could all be names.
	if corner := cells[0]; !table.IsNumber(corner) && r.has(corner) {
		return top, table.Every(cells[1:], r.has)
	} else if !table.IsNumber(corner) {
		return top, !table.StartsWithDigit(corner) && len(cells) > 1 && r.couldBeNames(cells[1:]) && r.matches(cells) > 0
	}
	if !r.couldBeNames(cells) || r.matches(cells) == 0 {
		return top, false
	}
	if len(r.wanted) == len(cells) { // nodes names the columns, unless this row does
		return top, r.matches(cells) == len(cells) &&
			table.Every(cells, func(cell string) bool { return r.isWanted[r.find(cell)] })
	}
	return top, 2*r.matches(cells) > len(cells) || r.unlikeRowsBelow(top)
}

func (r *reader) couldBeNames(cells []string) bool {
	return table.Distinct(cells) && table.Every(cells, func(cell string) bool {
		return r.has(cell) || cell != "" && !table.IsFraction(cell) && !table.IsMissing(cell)
	})
}

// unlikeRowsBelow reports whether a row of distinct integers is unlike the rows below it: they
// have fractions in nearly every row, or are far smaller.
func (r *reader) unlikeRowsBelow(top table.Row) bool {
	cells, rows := top.Used(), r.Below(top.Line)
	if len(rows) == 0 || !table.Distinct(cells) ||
		!table.Every(cells, func(cell string) bool { return text.AllDigits(table.CellName(cell)) }) {
		return false
	}
	minTop, maxBelow, fractions := math.Inf(1), 0.0, 0
	for _, cell := range cells {
		x, _ := table.AnyNumber(cell)
		minTop = min(minTop, x)
	}
	for _, below := range rows {
		for _, cell := range below.Cells {
			x, _ := table.AnyNumber(cell)
			if maxBelow = max(maxBelow, math.Abs(x)); x != math.Trunc(x) {
				fractions++
			}
		}
	}
	// If a share p of the cells below are fractions, a row of n readings has none with the chance (1 − p)ⁿ.
	const maxChance, minRatio = 1e-3, 100 // one file in a thousand; ids such as 716328 above readings such as 60
	chance := math.Pow(1-min(1, float64(fractions)/float64(len(rows)*len(cells)+1)), float64(len(cells)))
	return chance < maxChance && len(cells) > 2 ||
		len(cells) > 1 && table.IsSequence(cells) && (fractions > 0 || len(cells) > 3) ||
		minTop > minRatio*maxBelow && maxBelow > 0
}

// indexNameRow returns the row below the header's line in which pandas names the index of a pivot table, or nil.
func (r *reader) indexNameRow(header int) *table.Row {
	if rows := r.Below(header); len(rows) > 1 && table.UsedWidth(rows[0].Cells) == 1 && isTimeHeading(rows[0].Cells[0]) {
		return &rows[0]
	}
	return nil
}
