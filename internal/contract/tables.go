package contract

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/formats"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/graph"
)

// tableField is read by Form.table.
func tableField(name string) Field {
	return Field{Name: name, File: true, Options: tableOptions}
}

// readingsFields are a table of snapshots, and the fields that say what it holds.
func readingsFields(r *engine.Readings, times *[]string) []Field {
	return append(descriptors("", r, times), tableField("snapshots"))
}

// descriptors are the fields that say what a table holds. prefix comes before their names.
func descriptors(prefix string, r *engine.Readings, times *[]string) []Field {
	return []Field{
		plain(prefix+"nodes", &r.Nodes, names),
		plain(prefix+"times", times, timeLabels),
		plain(prefix+"missing_values", &r.MissingValues, numbers),
	}
}

// tableReader is readings.Snapshots or readings.Covariance.
type tableReader func(
	context.Context, []byte, readings.Options, readings.NodeSet, []string, formats.Limits,
) (*readings.Result, error)

// snapshots reads the table in a field into r, and returns the labels of its rows. times is the field of that name.
func (f *Form) snapshots(
	ctx context.Context, field string, g *graph.Graph, r *engine.Readings, times []string, withhold bool,
) ([]string, error) {
	var known readings.NodeSet // nil without a graph
	if g != nil {
		known, r.Nodes = g, engine.ResolveDisplayNames(g, r.Nodes)
	}
	read := func(
		ctx context.Context, data []byte, o readings.Options, known readings.NodeSet, nodes []string, l formats.Limits,
	) (*readings.Result, error) {
		o.MissingValues, o.KeepOthers = r.MissingValues, withhold
		return readings.Snapshots(ctx, data, o, known, nodes, l)
	}
	table, err := f.table(ctx, field, read, known, r.Nodes)
	if err == nil && times != nil {
		err = f.addTimes(table, times)
	}
	if err != nil {
		return nil, err
	}
	r.Nodes, r.Snapshots, r.Times = table.Nodes, table.Values, table.Instants
	r.Withheld = engine.Withheld{Nodes: table.OtherNodes, Values: table.Others}
	return table.Times, nil
}

// table reads snapshots or a covariance. A file names its own nodes, among which
// nodes picks; JSON takes nodes as they are. A field left out has no Values.
func (f *Form) table(
	ctx context.Context, field string, read tableReader, known readings.NodeSet, nodes []string,
) (*readings.Result, error) {
	v, table := f.values[field], &readings.Result{Nodes: nodes}
	if !v.given() {
		return table, f.refuseOptions(field)
	}
	if err := v.checkFile(field); err != nil {
		return nil, fault.Within(err, field)
	}
	defer f.engine.Stages.Start("read")()
	err := f.withReadCost(ctx, v.data, func() (_ int, err error) {
		if v.json {
			table.Values, err = jsonwalk.Matrix(ctx, v.data, field, f.limits)
			if err != nil {
				return 0, err
			}
			return tableBytes(table.Values), nil
		}
		options, err := readings.ParseOptions(f.options(field))
		if err == nil {
			table, err = read(ctx, v.data, options, known, nodes, f.limits)
			if e := fault.As(err); e != nil && e.Field == "nodes" { // the request's field, not an option of the file
				return 0, err
			}
		}
		if err != nil {
			return 0, fault.Within(err, field)
		}
		f.Notes.add(field, table.Report, table.Warnings)
		return tableBytes(table.Values) + tableBytes(table.Others), nil
	})
	return table, err
}

// tableBytes allows 16 bytes for a value, whose slice grew by doubling, and 72 for the time that labels a row.
func tableBytes(m *mat.Dense) int {
	if m == nil {
		return 0
	}
	rows, columns := m.Dims()
	return rows * (16*columns + 72)
}
