package readings

import (
	"context"
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

// OwnSnapshots is Snapshots for a file that has no graph to be joined to, so it ignores the NodeSet.
// Every node that the file names counts, unless nodes lists them.
func OwnSnapshots(
	ctx context.Context, data []byte, o Options, _ NodeSet, nodes []string, l text.Limits,
) (*Result, error) {
	own := &nameSet{}
	for _, name := range nodes {
		own.add(name)
	}
	if nodes == nil {
		if err := text.OrCancelled(ctx, own.collect(ctx, data, &o, l)); err != nil {
			return nil, err
		}
	}
	if len(own.names) == 0 {
		return nil, fault.Invalid("", "the file names no nodes, and there is no graph to take them from; "+
			"add a header with their names, or list them in nodes, in the columns' order")
	}
	return Snapshots(ctx, data, o, own, nodes, l)
}

// nameSet is a NodeSet of the names that were added to it.
type nameSet struct {
	names []string
	index map[string]int
}

func (s *nameSet) NumNodes() int     { return len(s.names) }
func (s *nameSet) Name(i int) string { return s.names[i] }

func (s *nameSet) Index(name string) (int, bool) {
	i, ok := s.index[name]
	return i, ok
}

func (s *nameSet) add(name string) {
	if s.index == nil {
		s.index = map[string]int{}
	}
	if _, known := s.index[name]; !known && name != "" {
		s.index[name], s.names = len(s.names), append(s.names, name)
	}
}

// collect adds the names in a file, and settles its layout in o. With no names to look for, the headings decide.
func (s *nameSet) collect(ctx context.Context, data []byte, o *Options, l text.Limits) error {
	f, err := table.Open(ctx, data, o.Options, l)
	if err != nil {
		return err
	}
	if jsonwalk.IsJSON(f) {
		return s.collectJSON(f)
	}
	t, err := table.New(f, o.Options)
	if err != nil {
		return err
	}
	j, err := newJoiner(f, &nameSet{}, nil)
	if err != nil {
		return err
	}
	r := &reader{Table: t, joiner: j, o: *o}
	if o.layout == "" {
		o.layout = r.layoutByHeadings()
	}
	if o.layout == layoutWide {
		return s.collectHeader(r, o)
	}
	column, err := r.ownNodeColumn(o.layout)
	if err != nil {
		return err
	}
	return r.Rows(func(cells []string, _ int) error {
		if !table.IsHeading(cells[column], table.TotalHeadings) {
			s.add(table.CellName(cells[column]))
		}
		return l.CheckNodes(len(s.names))
	})
}

func (s *nameSet) collectJSON(f *text.File) error {
	jsonwalk.FixPython(f)
	return jsonwalk.Each(f.Data, func(member string, value []byte) error {
		if member != "nodes" {
			return nil
		}
		names, err := jsonwalk.Names(value, member)
		for _, name := range names {
			s.add(name)
		}
		return err
	})
}

// collectHeader adds the headings of all columns but those of the time, an index or a total.
func (s *nameSet) collectHeader(r *reader, o *Options) error {
	header := r.top()
	cells := header.Used()
	if r.NoHeader || !r.Header && table.Every(cells, table.IsValue) && !r.unlikeRowsBelow(header) {
		return nil
	}
	if err := r.UseHeader(header); err != nil {
		return err
	}
	times, err := r.timeColumns()
	if err != nil {
		return err
	}
	if len(times) == 0 && o.time == nil && r.Width > 1 && r.firstColumnIsTime() {
		times = []int{0}
	}
	for _, c := range r.Others(times...) {
		if !r.HasHeading(c, table.TotalHeadings) {
			s.add(table.CellName(r.Headings[c]))
		}
	}
	return r.Limits.CheckNodes(len(s.names))
}

func (r *reader) layoutByHeadings() string {
	cells := r.top().Cells
	_, long := r.FindHeader(r.isLongHeader)
	switch {
	case long || r.o.value != "" || r.o.node != "" && r.o.time != nil:
		return layoutLong
	case r.o.node != "" || r.o.time == nil && r.o.nodeRole().In(cells[:1]) && !slices.ContainsFunc(cells, isTimeHeading):
		return layoutTransposed
	}
	return layoutWide
}

// ownNodeColumn finds the header of a long or transposed table, and the column of its nodes.
func (r *reader) ownNodeColumn(layout string) (int, error) {
	if layout == layoutLong {
		columns, err := r.findLongColumns()
		r.SkipUnits(-1, columns.value)
		return columns.node, err
	}
	top := r.top()
	if r.NoHeader || !r.Header && top.Cells[0] != "" && !r.o.nodeRole().In(top.Cells) &&
		table.Every(top.Cells[1:], table.IsValue) {
		r.UseNoHeader()
	} else if err := r.UseHeader(top); err != nil {
		return 0, err
	}
	column, err := r.nodeColumn()
	return max(column, 0), err
}
