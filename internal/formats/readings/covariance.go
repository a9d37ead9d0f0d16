package readings

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/linalg"
)

func (r *reader) readCovariance() (*Result, error) {
	shape, err := r.MatrixShape()
	if err != nil {
		return nil, err
	}
	n := shape.Size
	// Rows are kept as they come, so that a short file cannot claim a large matrix.
	rows, lines := make([][]float64, n), make([]int, n)
	labels, err := r.ReadMatrix(shape, func(i int, values []float64, line int) error {
		rows[i], lines[i] = slices.Clone(values), line
		return nil
	})
	if err != nil {
		return nil, err
	}
	r.NoteFirst("A covariance of %s", fault.Counted(n, "node"))
	if labels == nil && r.HeaderComment != nil && !r.NoHeader && r.matches(r.HeaderComment.Cells) == n {
		labels = r.HeaderComment.Cells[:n]
		r.Note("names from the comment on line %d", r.HeaderComment.Line)
	}
	result := &Result{}
	var picked []int
	if labels == nil || r.onlyCount(labels) {
		result.Nodes, err = r.unlabelled(n, r.TopLine)
		picked = linalg.Sequence(n)
	} else {
		picked, result.Nodes, err = r.pick(labels, "column", func(int) int { return r.TopLine })
	}
	if err != nil {
		return nil, err
	}
	result.Values = mat.NewDense(len(picked), len(picked), nil)
	for a, i := range picked {
		for b, j := range picked {
			x := rows[i][j]
			if math.IsNaN(x) {
				x = rows[j][i] // one triangle may be blank
			}
			if math.IsNaN(x) {
				return nil, text.InvalidAt(lines[i], "",
					"the covariance of %q and %q is missing; fill it in, leave one of them out of nodes, or send the snapshots",
					fault.Clip(result.Nodes[a]), fault.Clip(result.Nodes[b]))
			}
			result.Values.Set(a, b, x)
		}
	}
	return result, nil
}
