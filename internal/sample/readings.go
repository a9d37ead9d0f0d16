package sample

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/timeline"
)

// Readings holds the centred snapshots of the sensors that passed screening.
type Readings struct {
	Nodes      []int
	Columns    []int      // of the nodes in the snapshots
	Values     *mat.Dense // T × K; a gap holds its latest imputed value, at first zero
	Gaps       []Gap
	SumSquares float64
	Missing    int     // how many readings
	Blank      int     // snapshots without any reading
	divisor    float64 // T, less one if each node's mean was subtracted
	Mean       float64 // what was subtracted from all nodes alike
	times      timeline.Times
}

// NewReadings screens and centres the snapshots, on the mean if one is given.
func NewReadings(d Data, mean *float64, warnings *fault.Warnings) (*Readings, error) {
	columns, err := screenSnapshots(d, warnings)
	if err != nil {
		return nil, err
	}
	r := &Readings{Nodes: dense.Pick(d.Nodes, columns), Columns: columns, times: d.Times, Values: d.pick(columns)}
	r.divisor = float64(dense.NumRows(r.Values) - (d.minReadings() - 1))
	switch {
	case mean != nil:
		r.Mean = *mean
		floats.AddConst(-r.Mean, dense.Entries(r.Values))
	case d.minReadings() > 1:
		subtractMeans(r.Values)
	case d.Center == CenterGlobal:
		r.Mean = subtractMeans(mat.NewDense(len(dense.Entries(r.Values)), 1, dense.Entries(r.Values)))[0]
	}
	r.findGaps()
	r.SumSquares = dense.Dot(dense.Entries(r.Values), dense.Entries(r.Values))
	r.warnOfGaps(d, warnings)
	return r, nil
}

// pick returns the ascending columns of the snapshots, as a matrix that may be overwritten.
func (d Data) pick(columns []int) *mat.Dense {
	if !d.Disposable {
		return dense.PickColumns(d.Snapshots, columns)
	}
	raw, k := d.Snapshots.RawMatrix(), len(columns)
	for t := 0; t < raw.Rows && k < raw.Stride; t++ {
		dense.Gather(raw.Data[t*k:][:k], d.Snapshots.RawRowView(t), columns) // never ahead of what it reads
	}
	return mat.NewDense(raw.Rows, k, raw.Data[:raw.Rows*k])
}

// subtractMeans centres each column on its readings, and returns the means. The second pass removes the rounding error
// of the first.
func subtractMeans(a *mat.Dense) []float64 {
	k := dense.NumCols(a)
	total := make([]float64, k)
	for range 2 {
		means, counts := make([]float64, k), make([]float64, k)
		complete := 0.0
		for t := range dense.NumRows(a) {
			if isComplete(a.RawRowView(t)) {
				dense.Axpy(1, a.RawRowView(t), means)
				complete++
				continue
			}
			for i, value := range a.RawRowView(t) {
				if !math.IsNaN(value) {
					means[i] += value
					counts[i]++
				}
			}
		}
		floats.AddConst(complete, counts)
		floats.Div(means, counts)
		for t := range dense.NumRows(a) {
			dense.Axpy(-1, means, a.RawRowView(t))
		}
		floats.Add(total, means)
	}
	return total
}

// Variance returns the mean square of the readings.
func (r *Readings) Variance() float64 {
	present := 1 - float64(r.Missing)/float64(len(dense.Entries(r.Values)))
	return r.SumSquares / (present * r.divisor * float64(len(r.Nodes)))
}

// Clone returns a copy with values of its own.
func (r *Readings) Clone() *Readings {
	c := *r
	c.Values = mat.DenseCopyOf(r.Values)
	return &c
}

// count returns how many snapshots two nodes share on average, less the one that centring takes.
func (r *Readings) count() float64 {
	t, k := float64(dense.NumRows(r.Values)), float64(len(r.Nodes))
	lost := 0.0
	for _, g := range r.Gaps {
		share := 1 - float64(len(g.Columns))/k
		lost += float64(len(g.Rows)) * (1 - share*share)
	}
	return r.divisor * (1 - lost/t)
}
