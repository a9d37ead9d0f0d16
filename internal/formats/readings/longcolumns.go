package readings

import (
	"cmp"
	"slices"

	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/timeline"
)

// longColumns says where a table with a row for each reading has its parts.
type longColumns struct {
	times       []int
	node, value int
	periods     []period // set if a row has several readings; value is then the first one's column
}

func (c longColumns) taken() []int {
	taken := append([]int{c.node, c.value}, c.times...)
	for _, p := range c.periods {
		taken = append(taken, p.column)
	}
	return taken
}

func (r *reader) findLongColumns() (s columns, c longColumns, err error) {
	if top := r.top(); r.isHeadings(top) {
		err = r.useHeader(top)
	} else {
		r.UseNoHeader()
	}
	if err == nil {
		err = r.useFilter(r.o.where)
	}
	if err != nil {
		return s, c, err
	}
	// With spare columns, one that is blank in nearly every row may still be the readings.
	s = r.survey(r.Headings, table.Survey{From: r.Body, Every: r.Width > 3})
	if c.value, err = r.Column(table.NewRole("value", r.o.value)); err != nil {
		return s, c, err
	}
	if c.node, err = r.Column(table.NewRole("node", r.o.node)); err != nil {
		return s, c, err
	}
	if c.times, err = r.givenTimeColumns(s); err != nil {
		return s, c, err
	}
	if r.o.time == nil {
		c.times = r.timeColumns(s, c.node, c.value)
	}
	if c.node, err = r.nodeColumn(s, c.times, r.notNodes(s, c)...); err != nil {
		return s, c, err
	}
	c.times = slices.DeleteFunc(c.times, func(t int) bool { return t == c.node || t == c.value })
	if free := r.Others(c.taken()...); r.Width == 3 && len(free) > 0 { // in their usual order: time, node, value
		if c.node < 0 {
			c.node = free[min(len(free)-1, 1-min(1, len(c.times)))]
		}
		if free = r.Others(c.taken()...); len(c.times) == 0 && len(free) > 0 {
			c.times = free[:1]
		}
	}
	if c.node < 0 || len(c.times) == 0 {
		return s, c, text.InvalidAt(r.TopLine, "node_column", "the columns of the nodes and the times were not both "+
			"found%s; name them with node_column and time_column", r.ListHeadings())
	}
	if c.value < 0 && r.o.dateOrder != string(timeline.AsText) {
		c.periods = r.findPeriods(s, c.times)
	}
	if c.periods != nil {
		c.value = c.periods[0].column
		r.Note("times from %s and the headings of %d more, and names from %s",
			r.ColumnNames(c.times), len(c.periods), r.ColumnName(c.node))
		return s, c, nil
	}
	if c.value < 0 {
		if c.value, err = r.valueColumn(s, c.node, r.Others(c.taken()...)); err != nil {
			return s, c, err
		}
	}
	r.Note("times from %s, names from %s and values from %s",
		r.ColumnNames(c.times), r.ColumnName(c.node), r.ColumnName(c.value))
	return s, c, nil
}

// notNodes returns the columns whose whole numbers or texts must not be mistaken for names.
func (r *reader) notNodes(s columns, c longColumns) []int {
	return s.where(func(column int, content table.Content) bool {
		return column == c.value || content.TextNames == 0 && (r.Width == 3 && column == 2 && len(c.times) == 0 &&
			!s.headed(column, table.IDHeadings...) || s.headed(column, table.ValueHeadings, kindHeadings, qualityHeadings))
	})
}

// valueColumn returns the only free column that could hold the readings. A heading such as value breaks a tie.
func (r *reader) valueColumn(s columns, node int, free []int) (int, error) {
	if r.Width > 3 {
		free = slices.DeleteFunc(free, func(c int) bool {
			content, surveyed := s.content[c]
			isText := surveyed && (content.Numbers == 0 || content.IsText() && content.Numbers <= maxStrays)
			isCode := content.Fractions == 0 && content.Distinct <= maxKinds &&
				s.headed(c, kindHeadings, qualityHeadings) && !s.headed(c, table.ValueHeadings)
			return isText || isCode || r.filter.index(c) >= 0 || s.headed(c, table.IDHeadings...) ||
				s.headed(c, table.LatHeadings, table.LonHeadings) ||
				s.headed(c, table.HeightHeadings) && !r.changesWithinNodes(c, node)
		})
	}
	usual := table.Where(free, func(c int) bool { return s.headed(c, table.ValueHeadings) })
	if len(usual) > 0 {
		free = usual
	}
	switch len(free) {
	case 0:
		return 0, text.InvalidAt(r.TopLine, "value_column",
			"no column of readings was found%s; add it, or name it with value_column", r.ListHeadings())
	case 1:
		return free[0], nil
	}
	remedy := "choose with value_column"
	if r.g == nil && r.o.layout == "" {
		remedy += ", or set layout=wide if each is a node"
	}
	return 0, text.Ambiguous(r.TopLine, "value_column", "%s could each hold the readings; %s",
		r.ColumnNames(free), remedy)
}

// changesWithinNodes reports whether a column has several numbers for one node. That tells the height of a tide from
// that of its station.
func (r *reader) changesWithinNodes(column, node int) (changes bool) {
	first := map[string]string{}
	r.Spread(r.Parts(r.Body), table.AllRows, func(cells []string) {
		if cell, name := cellAt(cells, column), cellAt(cells, node); r.filter.keeps(cells) && table.IsNumber(cell) {
			first[name] = cmp.Or(first[name], cell)
			changes = changes || first[name] != cell
		}
	})
	return changes
}
