package model

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// Periodogram returns the mean of (uᵀx)² at each eigenvalue. Within an eigenspace it is
// averaged, so that the choice of eigenvectors does not matter.
func (s *Spectral) Periodogram(ctx context.Context, signals *mat.Dense) (Curve, error) {
	const batch = 512 // signals transformed at a time
	count, p := dense.NumRows(signals), make([]float64, s.NumNodes())
	for lo := 0; lo < count && ctx.Err() == nil; lo += batch {
		transformed := dense.LongProduct(ctx, dense.RowRange(signals, lo, min(lo+batch, count)), s.Eigen.Vectors)
		for row := range slices.Chunk(dense.Entries(transformed), len(p)) {
			for n, x := range row {
				p[n] += x * x
			}
		}
	}
	means := make([]float64, len(s.Spaces))
	for i, space := range s.Spaces {
		means[i] = floats.Sum(p[space.Start:space.End]) / float64(count*(space.End-space.Start))
	}
	return Curve{Frequencies: s.Frequencies(), PSD: s.Expand(means)}, ctx.Err()
}

// Periodogram returns the signals' energy near each frequency, over that of white noise. Both come from
// Chebyshev moments up to degree 2·Order, smoothed by Jackson's kernel, which is never negative (Weiße
// and others, "The kernel polynomial method", 2006). The common modes are measured apart.
func (v *Vertex) Periodogram(ctx context.Context, signals *mat.Dense) (Curve, error) {
	const points = 201
	modes := v.spec.CommonModes()
	energy, common, err := v.smoothedEnergy(ctx, signals, modes)
	if err != nil {
		return Curve{}, err
	}
	white, _, err := v.smoothedEnergy(ctx, whiteProbes(v.NumNodes()), modes)
	if err != nil {
		return Curve{}, err
	}
	at := floats.Span(make([]float64, points), v.Interval[0], v.Interval[1])
	if modes.Count > 0 {
		at = slices.Insert(at, 1, PastCommonMode(v.Interval))
	}
	// Far from any eigenvalue both are 0 but for rounding. A faint floor makes their ratio the mean power there.
	const floor = 1e-9
	energy[0], white[0] = (1+floor)*energy[0], (1+floor)*white[0]
	p := dense.ClipNegative(v.Evaluate(energy, at))
	for i, density := range v.Evaluate(white, at) {
		p[i] /= max(density, math.SmallestNonzeroFloat64)
	}
	if modes.Count > 0 {
		p[0] = common / float64(modes.Count)
	}
	return Curve{Frequencies: at, PSD: p}, nil
}

// whiteProbes returns signals whose mean of xxᵀ is the identity: exactly on a small graph, and else nearly.
func whiteProbes(n int) *mat.Dense {
	const entries, minProbes = 1 << 16, 4 // the energy in a band then scatters by about 2%
	if n*n <= entries {
		probes := dense.Identity(n)
		probes.Scale(math.Sqrt(float64(n)), probes)
		return probes
	}
	probes, random := dense.Zeros(max(entries/n, minProbes), n), rand.New(rand.NewPCG(0, 0))
	for i, flat := 0, dense.Entries(probes); i < len(flat); i++ {
		flat[i] = float64(2*random.IntN(2) - 1)
	}
	return probes
}

// smoothedEnergy returns the Chebyshev series of the signals' mean energy by frequency, up to
// a factor that depends only on the frequency, and apart from it their mean energy in the common modes.
func (v *Vertex) smoothedEnergy(ctx context.Context, signals *mat.Dense, modes CommonModes) ([]float64, float64, error) {
	count, common, moments := dense.NumRows(signals), 0.0, make([]float64, 2*v.Order+1)
	for lo := 0; lo < count; lo += FilterBatch {
		x := dense.Transposed(dense.RowRange(signals, lo, min(lo+FilterBatch, count)))
		newer := mat.DenseCopyOf(x)
		modes.addProjection(newer, -1, x)
		common += max(dense.Dot(dense.Entries(x), dense.Entries(x))-dense.Dot(dense.Entries(x), dense.Entries(newer)), 0)
		if err := v.addMoments(ctx, moments, newer); err != nil {
			return nil, 0, err
		}
	}
	angle := math.Pi / float64(len(moments)+1)
	for q := range moments {
		sin, cos := math.Sincos(angle * float64(q))
		jackson := float64(len(moments)+1-q)*cos + sin/math.Tan(angle)
		moments[q] *= float64(min(q+1, 2)) * jackson / float64(count)
	}
	return moments, common / float64(count), nil
}

// addMoments adds tr xᵀ T_q(S̃) x to each moment q, and overwrites x. Since T_(a+b) = 2 T_a T_b − T_(a−b),
// each product with S̃ gives two moments.
func (v *Vertex) addMoments(ctx context.Context, moments []float64, x *mat.Dense) error {
	older, newer := dense.Zeros(x.Dims()), x
	first := [2]float64{dense.Dot(dense.Entries(x), dense.Entries(x))} // moments 0 and 1 of this x
	moments[0] += first[0]
	for q := 1; 2*q < len(moments); q++ {
		err := work.Split(ctx, v.NumNodes(), rowChunk, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				row := older.RawRowView(i)
				floats.Scale(-1, row)
				columns, values := v.Scaled.Row(i)
				for k, j := range columns {
					dense.Axpy(float64(min(q, 2))*values[k], newer.RawRowView(int(j)), row)
				}
			}
		})
		if err != nil {
			return err
		}
		older, newer = newer, older
		mixed := dense.Dot(dense.Entries(older), dense.Entries(newer))
		if q == 1 {
			first[1] = mixed
		}
		moments[2*q-1] += 2*mixed - first[1]
		moments[2*q] += 2*dense.Dot(dense.Entries(newer), dense.Entries(newer)) - first[0]
	}
	return nil
}
