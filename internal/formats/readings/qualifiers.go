package readings

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

var bracketed = regexp.MustCompile(`^(.+?)\s*[(\[]([^()\[\]]+)[)\]]$`)

// splitHeading finds a node's name in a heading such as "Alder (°C)", "temp_Alder" or "Alder Hill [1001]". The rest is
// its qualifier.
func (r *reader) splitHeading(heading string) (name, qualifier string, ok bool) {
	const maxLength, minDigits = 200, 4 // the 1 in sensor_1 may count from another start than the graph's nodes do
	if len(heading) > maxLength {
		return "", "", false
	}
	isName := func(part string) bool { return r.has(part) && (len(part) >= minDigits || !table.IsNumber(part)) }
	if match := bracketed.FindStringSubmatch(heading); match != nil {
		if r.has(match[1]) || r.g == nil && quantity.MatchString(match[2]) && !isTimeHeading(heading) {
			return match[1], match[2], true
		}
		if isName(match[2]) {
			return match[2], match[1], true
		}
	}
	const marks = " _-.:/|"
	for i := range len(heading) { // of several names, the longest
		if strings.IndexByte(marks, heading[i]) < 0 {
			continue
		}
		before, after := strings.TrimRight(heading[:i], marks), strings.TrimLeft(heading[i:], marks)
		if len(before) > len(name) && isName(before) {
			name, qualifier = before, after
		}
		if len(after) > len(name) && isName(after) {
			name, qualifier = after, before
		}
	}
	return name, qualifier, name != ""
}

// cutQualifiers leaves the bare names in a header that has no node's name as it stands.
func (r *reader) cutQualifiers() {
	top := r.top()
	if r.NoHeader || r.o.node+r.o.value != "" || r.o.layout != "" && r.o.layout != layoutWide ||
		r.matches(top.Cells) > 0 || slices.ContainsFunc(top.Cells, table.IsNumber) ||
		r.isLongHeader(top.Cells) || mostlyTimes(top.Cells) {
		return
	}
	names, qualifiers, count := slices.Clone(top.Cells), make([]string, len(top.Cells)), 0
	for c, heading := range top.Cells {
		if name, qualifier, ok := r.splitHeading(heading); ok {
			names[c], qualifiers[c], count = name, qualifier, count+1
		}
	}
	if r.g == nil && count < len(top.Used())-1 {
		return // without a graph, only a unit on every column is sure to be no part of the names
	}
	if count > 1 || count == 1 && r.Width <= 2 {
		copy(top.Cells, names) // which changes the head
		r.qualifiers = qualifiers
		r.Note("names cut from longer headings")
	}
}

// tags is a row that says something about each column of a wide table: its unit, its variable, its height.
type tags struct {
	name  string
	cells []string
}

// columnTags returns the qualifiers, and the rows of text next to the header.
func (r *reader) columnTags() (all []tags) {
	const maxRows, unnamed = 4, "heading"
	if r.Headings == nil {
		return nil
	}
	if r.qualifiers != nil {
		all = append(all, tags{unnamed, r.qualifiers})
	}
	below := r.Below(r.TopLine)
	at := len(r.Head) - len(below) - 1
	for i := max(0, at-maxRows); i < min(len(r.Head)-1, at+maxRows+1); i++ {
		cells := r.Head[i].Cells
		if i > at && slices.ContainsFunc(cells, isTime) {
			break
		}
		if i == at || len(cells) < r.Width || slices.ContainsFunc(cells, table.IsNumber) {
			continue
		}
		cells = slices.Clone(cells)
		for c := 2; i < at && c < len(cells); c++ { // a merged cell above the header is written once
			cells[c] = cmp.Or(cells[c], cells[c-1])
		}
		all = append(all, tags{cmp.Or(cells[0], unnamed), cells})
	}
	return all
}

// pickByTags applies the conditions that are about columns, and not rows. It returns the columns that meet them, and
// the other conditions. Columns of several kinds are refused.
func (r *reader) pickByTags(columns []int) (kept []int, others []condition, err error) {
	all := r.columnTags()
	var own []condition
	for _, c := range r.o.where {
		if slices.ContainsFunc(all, func(t tags) bool { return slices.ContainsFunc(t.cells[1:], c.holds) }) {
			own = append(own, c)
			r.Note("only columns with %s", fault.Quote(c.value))
		} else {
			others = append(others, c)
		}
	}
	kept = slices.DeleteFunc(slices.Clone(columns), func(column int) bool {
		return slices.ContainsFunc(own, func(c condition) bool {
			return !slices.ContainsFunc(all, func(t tags) bool { return c.holds(cellAt(t.cells, column)) })
		})
	})
	read := slices.DeleteFunc(slices.Clone(kept), func(c int) bool { return len(all) == 0 || !r.isRead(r.Headings[c]) })
	names := make([]string, len(read))
	for i, c := range read {
		names[i] = r.Headings[c]
	}
	for _, t := range all {
		var values []string
		for _, c := range read {
			values = append(values, cellAt(t.cells, c))
		}
		slices.Sort(values)
		values = slices.DeleteFunc(slices.Compact(values), table.IsMissing)
		if len(values) > 1 && (!table.Distinct(names) || table.IsHeading(t.name, kindHeadings) ||
			table.Every(values, quantity.MatchString)) {
			return nil, nil, text.Ambiguous(r.TopLine, "where", "the columns are of several kinds, %s; "+
				"choose one with where, such as where=%s", fault.QuotedList(values), r.o.whereWith(condition{t.name, values[0]}))
		}
	}
	return kept, others, nil
}
