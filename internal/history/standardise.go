package history

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
)

const (
	// priorRows is the weight, in rows, with which the median node's log variance pulls on each node's.
	priorRows = 3
	// A node that stood still for T rows may yet move. It keeps stillVariance/T of the median variance,
	// as its own noise, so that its small changes are never magnified into the other nodes.
	stillVariance = 0.1
	// minNugget, a share of each node's variance, keeps the covariance of copies invertible.
	minNugget = 1e-6
)

// moments holds each node's sum, and sum of squares, over some rows.
type moments struct{ sums, squares []float64 }

func (l *Learned) moments(lo, hi int) moments {
	m := moments{make([]float64, l.numNodes()), make([]float64, l.numNodes())}
	for t := lo; t < hi; t++ {
		for i, x := range l.z.RawRowView(t) {
			m.sums[i] += x
			m.squares[i] += x * x
		}
	}
	return m
}

// standardise turns the complete readings into z, and sets the folds but for their targets. unseen is each
// node's variance that the readings do not show, because they were filled in.
func (l *Learned) standardise(unseen []float64) error {
	rows, n := l.z.Dims()
	// Taking the first row off first makes a constant node exactly 0, and spares the sums a large offset.
	l.Mean = slices.Clone(l.z.RawRowView(0))
	l.subtract(l.Mean)
	rest := dense.Scaled(1/float64(rows), l.moments(0, rows).sums)
	l.subtract(rest)
	floats.Add(l.Mean, rest)

	all := l.moments(0, rows)
	moving := slices.DeleteFunc(dense.Scaled(1/float64(rows), all.squares), func(v float64) bool {
		return v < 1/sample.MaxVariance
	})
	if len(moving) == 0 {
		return fault.Uncomputable("no_signal", "history", "the readings never change, so there is nothing to learn "+
			"from them; send a period in which they do")
	}
	typical := dense.Median(moving)
	l.Whole = l.newFold(0, 0, all, typical, unseen)
	for b, blocks := 0, min(numBlocks, rows); b < blocks; b++ {
		l.Folds = append(l.Folds, l.newFold(b*rows/blocks, (b+1)*rows/blocks, all, typical, unseen))
	}
	l.Scale = make([]float64, n)
	for i := range l.Scale {
		l.Scale[i] = math.Sqrt(l.Whole.variance(i))
	}
	l.Min, l.Max = make([]float64, n), make([]float64, n) // z has the mean 0
	for t := range rows {
		row := l.z.RawRowView(t)
		floats.Div(row, l.Scale)
		for i, z := range row {
			if z < l.Min[i] {
				l.Min[i] = z
			} else if z > l.Max[i] {
				l.Max[i] = z
			}
		}
	}
	for _, f := range append([]fold{l.Whole}, l.Folds...) {
		for _, values := range [][]float64{f.Mean, f.Deviation, f.Nugget, f.Nugget, f.HeldOut, f.HeldOut} {
			floats.Div(values, l.Scale) // twice for the squares
		}
	}
	return nil
}

func (l *Learned) subtract(values []float64) {
	for t := range l.numRows() {
		floats.Sub(l.z.RawRowView(t), values)
	}
}

// newFold holds out the rows [lo, hi) of centred readings.
func (l *Learned) newFold(lo, hi int, all moments, typical float64, unseen []float64) fold {
	block, rows := l.moments(lo, hi), float64(l.numRows()-(hi-lo))
	f := fold{Lo: lo, Hi: hi, Mean: dense.Scaled(-1/rows, block.sums), HeldOut: block.squares}
	f.Deviation, f.Inflation, f.Nugget = make([]float64, len(unseen)), make([]float64, len(unseen)), slices.Clone(unseen)
	for i, mean := range f.Mean {
		// What is left of a node that moves only within the block is the rounding of the difference.
		if variance := (all.squares[i]-block.squares[i])/rows - mean*mean; variance > sample.Negligible*all.squares[i]/rows {
			f.Inflation[i] = math.Pow(typical/variance, priorRows/(priorRows+rows)/2)
			f.Deviation[i] = f.Inflation[i] * math.Sqrt(variance)
		}
		shown := f.Deviation[i] * f.Deviation[i]
		f.Nugget[i] += max(stillVariance*typical/rows-shown, minNugget*shown)
		f.HeldOut[i] += l.meanShift(&f) * mean * mean
	}
	return f
}

// meanShift returns c such that the block's scatter about the fold's mean μ is its scatter about 0 plus c μμᵀ.
// All T rows sum to 0, so the block's b rows sum to −(T − b) μ, and c = 2(T − b) + b.
func (l *Learned) meanShift(f *fold) float64 { return float64(2*l.numRows() - (f.Hi - f.Lo)) }

// variance returns the diagonal of the covariance, which no shrinkage changes.
func (f *fold) variance(node int) float64 {
	return f.Deviation[node]*f.Deviation[node] + f.Nugget[node]
}
