package information

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/greedy"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// ConditionStop returns the rule that a set's model matrix has full rank, and a condition number of at most limit.
func ConditionStop(src Source, limit float64) greedy.Stop {
	var (
		f    Factor // of the first size nodes, with ε = 0
		size int
		qr   qrUpdater
	)
	return func(ctx context.Context, set []int) (bool, error) {
		n := src.Unknowns()
		if triangle(len(set)) < n {
			return false, nil
		}
		err := src.Load(ctx, set)
		if err == nil && size == 0 {
			f, err = FactorOf(ctx, src, set, 0)
			size = len(set)
		}
		if err != nil {
			return false, err
		}
		for ; size < len(set); size++ {
			qr.add(f, src.Block(new(dense.Buffer), set[size], set[:size]))
		}
		if !(f.minCondition() <= limit) {
			return false, nil
		}
		values, err := f.extremes(ctx)
		return err == nil && values.Rank == n && values.Largest/values.Smallest <= limit, err
	}
}

// minCondition bounds R's condition number from below, since its diagonal holds its eigenvalues, and those lie
// between the extreme singular values. It is NaN or +Inf for a singular R.
func (f Factor) minCondition() float64 {
	low, high := math.Inf(1), 0.0
	for i := range f.r.Rows {
		low, high = min(low, f.r.Row(i)[i]), max(high, f.r.Row(i)[i])
	}
	return high / low
}

func (f Factor) extremes(ctx context.Context) (linalg.SingularRange, error) {
	return linalg.Extremes(work.Silent(ctx), f.r.Clone().Dense())
}

// MinEigenvalue returns λ_min(M).
func (f Factor) MinEigenvalue(ctx context.Context) (float64, error) {
	values, err := f.extremes(ctx)
	return values.Smallest * values.Smallest, err
}

// Weakest returns count orthonormal rows that nearly span the eigenvectors of M's smallest eigenvalues, by inverse
// subspace iteration from a fixed start.
func (f Factor) Weakest(count int) dense.General {
	const iterations = 3 // a rough subspace only loosens the bounds that are taken from it
	v, random := dense.NewGeneral(count, f.r.Cols), rand.New(rand.NewPCG(1, 1))
	for i := range v.Data {
		v.Data[i] = random.NormFloat64()
	}
	for range iterations {
		f.Solve(v)
		for i := range count {
			x := v.Row(i)
			orthogonalize(x, v.Slice(0, 0, i, v.Cols))
			floats.Scale(1/floats.Norm(x, 2), x)
		}
	}
	return v
}
