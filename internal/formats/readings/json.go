package readings

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/linalg/dense"
)

// readJSONTable reads a list of rows, or an object with nodes and the rows under field,
// such as the reply of a simulation.
func (j *joiner) readJSONTable(field string) (*Result, error) {
	var labels, times []string
	isGraph := false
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
			case "times":
				times, err = r.Labels(j.Limits)
			default:
				isGraph = isGraph || slices.Contains([]string{"edges", "links", "coordinates", "adjacency", "features"}, key)
				err = r.Skip()
			}
			return err
		})
	})
	if m == nil && (isGraph || graphJSON.Match(j.Start())) {
		return nil, graphAsReadings("JSON with nodes and edges or positions")
	}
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
	case times != nil && len(times) != rows:
		return nil, fault.Invalid("", "the JSON has %s for %s; give one for each",
			fault.Counted(len(times), "time"), fault.Counted(rows, "row"))
	case labels == nil:
		names, err := j.unlabelled(columns, 1)
		if err != nil {
			return nil, err
		}
		return j.settleMatrix(snapshots{labels: times}, names, m)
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
	return j.settleMatrix(snapshots{labels: times}, names, dense.PickColumns(m, picked))
}
