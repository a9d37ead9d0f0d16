package readings

import (
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/linalg/dense"
)

// readJSONTable reads a list of rows, or an object with nodes and the rows under field,
// such as the reply of a simulation.
func (j *joiner) readJSONTable(field string) (*Result, error) {
	var labels []string
	var m *mat.Dense
	err := jsonwalk.Read(j.Ctx, j.Data, "", func(r *jsonwalk.Reader) (err error) {
		if r.PeekKind() != '{' {
			m, err = r.Matrix(j.Limits, true)
			return err
		}
		return r.Object("", nil, func(key string) (err error) {
			switch key {
			case "nodes":
				labels, err = r.Names(j.Limits)
			case field:
				m, err = r.Matrix(j.Limits, true)
			default:
				err = r.Skip()
			}
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	if m == nil {
		return nil, fault.Invalid("",
			"the JSON object has no field %s; send a list of rows, or an object with nodes and %[1]s", field)
	}
	rows, columns := m.Dims()
	j.NoteFirst("JSON with %s of %s", fault.Counted(rows, "row"), fault.Counted(columns, "value"))
	switch {
	case field == "covariance" && rows != columns:
		return nil, fault.Invalid("", "the matrix has %s and %s; make it square",
			fault.Counted(rows, "row"), fault.Counted(columns, "column"))
	case labels == nil:
		names, err := j.unlabelled(columns, 1)
		return &Result{Nodes: names, Values: m}, err
	case len(labels) != columns:
		return nil, fault.Invalid("", "the JSON has %s for %s; give one for each",
			fault.Counted(len(labels), "node"), fault.Counted(columns, "column"))
	}
	picked, names, err := j.pick(labels, "column", func(int) int { return 1 })
	if err != nil {
		return nil, err
	}
	if field == "covariance" {
		m = dense.PickRows(m, picked)
	}
	return &Result{Nodes: names, Values: dense.PickColumns(m, picked)}, nil
}
