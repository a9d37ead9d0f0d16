package readings

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

// condition is one item of the where option.
type condition struct{ column, value string }

func (c condition) holds(cell string) bool {
	return cell == c.value || strings.EqualFold(cell, c.value) ||
		table.StartsWithDigit(cell) && table.CellName(cell) == table.CellName(c.value)
}

// filter holds the conditions on each column. A row must meet one condition in every column.
type filter []columnFilter

type columnFilter struct {
	column     int
	conditions []condition
}

func (f filter) keeps(cells []string) bool {
	for _, on := range f {
		if !slices.ContainsFunc(on.conditions, func(c condition) bool { return c.holds(cellAt(cells, on.column)) }) {
			return false
		}
	}
	return true
}

func (f filter) index(column int) int {
	return slices.IndexFunc(f, func(on columnFilter) bool { return on.column == column })
}

// useFilter finds the columns of some conditions, and checks that a row meets them.
func (r *reader) useFilter(conditions []condition) error {
	for _, c := range conditions {
		column, err := r.Column(table.Role{Given: c.column})
		if err != nil || column < 0 {
			return text.InvalidAt(r.TopLine, "where", "%s is not one column of the table%s; give a heading or a number",
				fault.Quote(c.column), r.ListHeadings())
		}
		if r.filter.index(column) < 0 {
			r.filter = append(r.filter, columnFilter{column: column})
		}
		on := &r.filter[r.filter.index(column)]
		on.conditions = append(on.conditions, c)
	}
	for i, on := range r.filter {
		found, values := false, map[string]*moments{}
		r.Walk(r.Body, func(cells []string) bool {
			if found = r.filter[:i+1].keeps(cells); len(values) < maxKinds && r.filter[:i].keeps(cells) {
				values[cellAt(cells, on.column)] = nil
			}
			return !found
		})
		if !found {
			return fault.Invalid("where", "no row has %s in %s; choose among %s", fault.Quote(on.conditions[0].value),
				r.ColumnName(on.column), fault.QuotedList(slices.Sorted(maps.Keys(values))))
		}
		r.Note("only rows with %s in %s", fault.Quote(on.conditions[0].value), r.ColumnName(on.column))
	}
	return nil
}

// maxKinds is the most values that a column of kinds has. More are remarks or ids. Whole numbers under an unknown
// heading may also be another reading, so fewer of them are taken for the codes of kinds.
const maxKinds, maxCodes = 60, 12

var (
	kindHeadings = table.WithEndings("parameter param variable var pollutant element metric measurement measure field "+
		"quantity species component compound datatype observedproperty characteristic indicator magnitud polluant "+
		"analyte determinand constituent substance komponente schadstoff messgrosse stof inquinante contaminante "+
		"parametre parametro unit units uom unitsofmeasure unitofmeasure unitofmeasurement einheit unite unidad",
		"name code id cd type")
	qualityHeadings = table.WithEndings("quality qc qa flag flags status validity valid verification qualifier",
		"flag code level")

	// quantity matches the names and units of what networks usually measure.
	quantity = regexp.MustCompile(`(?i)^(no2?|nox|o3|so2|co2?|pm ?(1|10|2[.,_]?5)|t(emp(erature)?|min|max|avg)|rh|` +
		`humidity|pressure|prcp|precip(itation)?|rain(fall)?|wind.?(speed|dir(ection)?)|flow|speed|occupancy|discharge|` +
		`battery|voltage|current|power|[uµμm]g/m[3³]|pp[mb]|°[cf]|deg ?[cf]|%|hpa|mm|m/s|km/h|m3/s|[km]wh?)$`)
)

// moments sums readings, for their mean and variance.
type moments struct{ n, sum, squares float64 }

// kinds is what a column's values show of the readings beside them.
type kinds struct {
	column     int
	values     map[string]*moments
	ofNode     map[string]string
	withinNode bool // some node has several
	mayBeValue bool // the column may as well hold another reading, which would also change within a node
}

// noticeKinds refuses a table in which a column says that the readings are of several quantities. It warns if a
// column may say so. Node is the nodes' column, or -1; value is a column of readings.
func (r *reader) noticeKinds(s columns, spare []int, node, value int, t timer) error {
	var found []*kinds
	for _, c := range spare {
		// A flag may be blank for all good readings. The survey of a large file may have missed a kind, or all of them.
		content := s.content[c]
		mayVary := content.Distinct > 1 || !s.complete || content.Filled > 0 && s.headed(c, qualityHeadings)
		mayBeKinds := content.IsText() || content.Filled == 0 ||
			content.IsWhole() && s.headed(c, kindHeadings, qualityHeadings)
		// Beside a column for each node, a column of numbers is another node's. Beside one headed value, it is no reading.
		mayBeCodes := node >= 0 && s.holdsCodes(c) && !r.IsIndex(c)
		if mayVary && (mayBeKinds || mayBeCodes) && r.filter.index(c) < 0 && !s.describesNode(c) && c != t.zone {
			found = append(found, &kinds{column: c, values: map[string]*moments{}, ofNode: map[string]string{},
				mayBeValue: !mayBeKinds && !s.headed(value, table.ValueHeadings)})
		}
	}
	if found == nil {
		return nil
	}
	isRead := map[string]bool{}
	r.Spread(r.Parts(r.Body), table.AllRows, func(cells []string) {
		if len(cells) < r.Width || !r.filter.keeps(cells) {
			return
		}
		name := ""
		if node >= 0 {
			name = cells[node]
		}
		read, known := isRead[name]
		if !known {
			read = node < 0 || r.isRead(name)
			isRead[name] = read
		}
		number, _ := table.SplitUnit(cells[value])
		x, ok := table.AnyNumber(number)
		if !read || !ok && (node >= 0 || !table.IsMissing(number)) {
			return
		}
		for _, k := range found {
			k.add(cells, name, x, t)
		}
	})
	return r.judgeKinds(s, found)
}

// holdsCodes reports whether a column has a few whole numbers, each many times, as the codes of pollutants or channels are.
func (s columns) holdsCodes(c int) bool {
	content := s.content[c]
	return content.IsWhole() && content.Distinct <= maxCodes && content.Distinct*content.Distinct <= content.Filled &&
		!quantity.MatchString(s.heading(c))
}

func (k *kinds) add(cells []string, node string, x float64, t timer) {
	kind := cells[k.column]
	m := k.values[kind]
	if m == nil {
		if len(k.values) > maxKinds {
			return
		}
		if _, _, timed := t.read(cells); !timed {
			return
		}
		m = &moments{}
		k.values[kind] = m
	}
	*m = moments{m.n + 1, m.sum + x, m.squares + x*x}
	if k.withinNode {
		return
	}
	if before, known := k.ofNode[node]; !known {
		k.ofNode[node] = kind
	} else {
		k.withinNode = before != kind
	}
}

func (r *reader) judgeKinds(s columns, found []*kinds) error {
	for _, k := range found {
		values := slices.Sorted(maps.Keys(k.values))
		named := slices.DeleteFunc(slices.Clone(values), table.IsMissing)
		quantities := slices.DeleteFunc(slices.Clone(named), func(value string) bool { return !quantity.MatchString(value) })
		switch {
		case len(named) > 1 && (s.headed(k.column, kindHeadings) || len(quantities) > 1):
			return r.severalKinds(k.column, named)
		case len(values) < 2 || len(values) > maxKinds:
		case k.withinNode && !k.mayBeValue, (k.withinNode || len(values) < len(k.ofNode)) && k.separate():
			commonest := slices.MaxFunc(values, func(a, b string) int { return cmp.Compare(k.values[a].n, k.values[b].n) })
			r.warnOfKinds(k.column, values, commonest)
		}
	}
	return nil
}

// warnOfKinds warns of one column at most, since a table may have a flag beside each of many readings.
func (r *reader) warnOfKinds(column int, values []string, example string) {
	if !r.warnedOfKinds {
		r.warnedOfKinds = true
		r.Warn("mixed_kinds", "The readings are of several kinds by %s: %s. All were kept; to keep one, set where=%s.",
			r.ColumnName(column), fault.QuotedList(values), r.whereExample(column, example))
	}
}

// separate reports whether the kind explains most of the readings' variance, as a town or an operator seldom does.
func (k *kinds) separate() bool {
	var all moments
	within := 0.0
	for _, m := range k.values {
		all = moments{all.n + m.n, all.sum + m.sum, all.squares + m.squares}
		within += m.squares - m.sum*m.sum/m.n
	}
	return 2*within < all.squares-all.sum*all.sum/all.n
}

func (r *reader) severalKinds(column int, values []string) error {
	return text.Ambiguous(r.TopLine, "where", "%s splits the readings into %s; choose one with where, such as where=%s",
		r.ColumnName(column), fault.QuotedList(values), r.whereExample(column, values[0]))
}

// whereExample writes the option's present value, with one more condition.
func (r *reader) whereExample(column int, value string) string {
	name := cellAt(r.Headings, column)
	if name == "" || strings.Contains(name, ":") || text.AllDigits(name) {
		name = strconv.Itoa(column + 1)
	}
	return r.o.whereWith(condition{name, value})
}

func (o Options) whereWith(more condition) string {
	var items []string
	for _, c := range append(slices.Clone(o.where), more) {
		item := fault.Clip(c.column) + ":" + fault.Clip(c.value)
		if strings.ContainsAny(item, `,"`) {
			item = `"` + strings.ReplaceAll(item, `"`, `""`) + `"`
		}
		items = append(items, item)
	}
	return strings.Join(items, ",")
}

// explainer returns the function that looks for a spare column in which two lines differ, when they give a node two
// readings at one time. If that column holds text, the readings are of two kinds, and must not be merged. A flag or a
// small number, such as a depth, gives a condition to suggest, and a warning if the repeats option merges them.
func (r *reader) explainer(s columns, spare []int) func(lineA, lineB int) (suggestion string, err error) {
	return func(lineA, lineB int) (suggestion string, err error) {
		var pair [][]string
		for row, err := range r.Source.RowsFrom(r.Body, r.Width) {
			if err != nil || row.Line > max(lineA, lineB) {
				break
			}
			if row.Line == lineA || row.Line == lineB {
				pair = append(pair, slices.Clone(row.Cells))
			}
		}
		for _, c := range spare {
			content := s.content[c]
			if len(pair) < 2 || content.Distinct > maxKinds || content.Fractions > 0 || pair[0][c] == pair[1][c] {
				continue
			}
			if content.IsText() && !s.headed(c, qualityHeadings) && r.filter.index(c) < 0 {
				return "", r.severalKinds(c, []string{pair[0][c], pair[1][c]})
			}
			if suggestion == "" && content.Repeats && content.Distinct*content.Distinct <= content.Filled {
				suggestion = r.whereExample(c, pair[0][c])
				if r.o.repeats != "" && r.filter.index(c) < 0 {
					r.warnOfKinds(c, []string{pair[0][c], pair[1][c]}, pair[0][c])
				}
			}
		}
		return suggestion, nil
	}
}
