package gapfill

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
)

// order is the number of lags of the autoregression, and rounds how often it is fitted. More gain under 1%.
const order, rounds = 2, 3

// minVariance, in squared standard scores, keeps the covariances of constant or duplicate sensors invertible.
const minVariance = 1e-6

// An autoregression is the model B·(z[t−order], …, z[t]) ~ N(0, noise), where B = (−A, I).
type autoregression struct {
	b         *mat.Dense // k × (order+1)k
	precision *mat.Dense // of the noise
	marginal  *mat.Dense // the precision of one row alone
}

// moments holds the weighted mean products of the windows (z[t−lags], …, z[t]) in two parts of the record, so that
// what is fitted to one can be scored on the other.
type moments struct {
	train, test, all *mat.Dense
}

// windowMoments weighs each window by the share of its last row that was read. The parts are blocks of time, since
// neighbouring rows are near copies.
func windowMoments(p *panel, lags int) moments {
	const blocks, testEvery, batch = 16, 4, 256
	const enoughRows = 15000 // past this, batches are skipped
	width := (lags + 1) * p.k
	m := moments{train: dense.Zeros(width, width), test: dense.Zeros(width, width), all: dense.Zeros(width, width)}
	var trainRows, testRows float64
	var buffer dense.Buffer
	for block := range blocks {
		sum, rows := m.train, &trainRows
		if block%testEvery == 1 {
			sum, rows = m.test, &testRows
		}
		end := (block + 1) * p.n / blocks
		for lo := max(block*p.n/blocks, order); lo < end; lo += batch * (1 + p.n/enoughRows) {
			windows := buffer.Matrix(min(batch, end-lo), width)
			for r := range windows.Rows {
				weight := p.presence(lo + r)
				floats.ScaleTo(windows.Row(r), math.Sqrt(weight), p.padded[(lo+r+order-lags)*p.k:][:width])
				*rows += weight
			}
			x := dense.View(windows.Dense())
			backend.MultiplyPart(context.Background(), blas.Lower, 1, x.T(), x, 1, dense.View(sum))
		}
	}
	m.all.Add(sample.MirrorLower(m.train), sample.MirrorLower(m.test))
	m.all.Scale(1/max(trainRows+testRows, 1), m.all)
	m.train.Scale(1/max(trainRows, 1), m.train)
	m.test.Scale(1/max(testRows, 1), m.test)
	return m
}

// fitAutoregression fits the model to the panel as it is filled. prior is the sensors' correlation by the graph.
func fitAutoregression(p *panel, prior *mat.Dense) *autoregression {
	m := windowMoments(p, order)
	pooled := pooledCoefficients(m.all, p.k)
	var b *mat.Dense
	var ridge float64
	least := math.Inf(1)
	for _, candidate := range []float64{1e4, 3, 0.5, 0.1, 0.02, 0.004} {
		fitted := ridgeCoefficients(m.train, pooled, candidate)
		loss := 0.0
		for _, square := range dense.RowDots(dense.Product(fitted, m.test), fitted) {
			loss += math.Log(max(square, 0) + minVariance)
		}
		if loss >= least {
			break
		}
		b, ridge, least = fitted, candidate, loss
	}
	share := shrinkage(dense.Congruence(b, m.train), dense.Congruence(b, m.test), prior)
	a := &autoregression{b: ridgeCoefficients(m.all, pooled, ridge)}
	a.precision = share.precision(dense.Congruence(a.b, m.all), prior)
	a.marginal = marginalPrecision(p, prior)
	return a
}

// marginalPrecision returns the precision of one row of the panel as it is filled.
func marginalPrecision(p *panel, prior *mat.Dense) *mat.Dense {
	m := windowMoments(p, 0)
	return shrinkage(m.train, m.test, prior).precision(m.all, prior)
}

// pooledCoefficients returns the B in which all sensors follow their own past and the network mean's past alike. It
// has 2·order unknowns, which even a short record determines. The mean and the departures from it are orthogonal, so
// each is an autoregression of one series.
func pooledCoefficients(windows *mat.Dense, k int) *mat.Dense {
	common, own := dense.Zeros(order+1, order+1), dense.Zeros(order+1, order+1)
	for r := range order + 1 {
		for c := range order + 1 {
			block := windows.Slice(r*k, (r+1)*k, c*k, (c+1)*k)
			common.Set(r, c, mat.Sum(block)/float64(k))
			own.Set(r, c, mat.Trace(block)-common.At(r, c))
		}
	}
	const ridge = 1e-3
	white := dense.Zeros(1, order+1)
	white.Set(0, order, 1)
	ofCommon, ofOwn := ridgeCoefficients(common, white, ridge), ridgeCoefficients(own, white, ridge)
	b := dense.Zeros(k, (order+1)*k)
	for i := range k {
		for lag := range order + 1 {
			row := b.RawRowView(i)[lag*k:][:k]
			floats.AddConst((ofCommon.At(0, lag)-ofOwn.At(0, lag))/float64(k), row)
			row[i] += ofOwn.At(0, lag)
		}
	}
	return b
}

// ridgeCoefficients returns the B of least squares, with a penalty on its distance from start. The ridge is relative
// to the variance of start's errors.
func ridgeCoefficients(windows, start *mat.Dense, ridge float64) *mat.Dense {
	k, width := start.Dims()
	past := width - k
	products := dense.Product(start, windows) // of start's errors with the window
	ridge *= max(floats.Sum(dense.RowDots(products, start))/float64(k), minVariance)
	factor := dense.GeneralOf(dense.RidgedCholesky(mat.DenseCopyOf(windows.Slice(0, past, 0, past)), ridge))
	change := dense.GeneralOf(products).Slice(0, 0, k, past)
	solveRows(factor, change)
	b := mat.DenseCopyOf(start)
	for i := range k {
		floats.Sub(b.RawRowView(i)[:past], change.Row(i))
	}
	return b
}

// A shrinker moves a covariance towards a target with the same variances. The target's correlations are the graph's,
// or else all equal to their mean.
type shrinker struct {
	share   float64
	toGraph bool
}

func (s shrinker) precision(cov, prior *mat.Dense) *mat.Dense {
	k := dense.NumRows(cov)
	spread, mean := make([]float64, k), 0.0
	for i := range spread {
		spread[i] = math.Sqrt(max(cov.At(i, i), 0) + minVariance)
		for j, v := range cov.RawRowView(i)[:i] {
			mean += v / (spread[i] * spread[j]) * 2 / float64(k*(k-1))
		}
	}
	shrunk := dense.Zeros(k, k)
	for i := range k {
		for j, v := range cov.RawRowView(i) {
			target := max(mean, 0)
			if s.toGraph {
				target = prior.At(i, j)
			}
			shrunk.Set(i, j, (1-s.share)*v+s.share*target*spread[i]*spread[j])
		}
		shrunk.Set(i, i, spread[i]*spread[i])
	}
	return dense.RidgedInverse(shrunk, 0)
}

// shrinkage returns the shrinker under which train best predicts each sensor from the others in test. With P the
// precision, sensor i has the mean square error (P·test·P)ᵢᵢ / Pᵢᵢ².
func shrinkage(train, test, prior *mat.Dense) (best shrinker) {
	least := math.Inf(1)
	for _, toGraph := range []bool{false, true} {
		last := math.Inf(1)
		for _, share := range []float64{0.9, 0.6, 0.35, 0.2, 0.1, 0.05, 0.02} {
			if toGraph && prior == nil {
				break
			}
			s, loss := shrinker{share, toGraph}, 0.0
			precision := s.precision(train, prior)
			for i, square := range dense.RowDots(dense.Product(precision, test), precision) {
				loss += math.Log(max(square, 0)/(precision.At(i, i)*precision.At(i, i)) + minVariance)
			}
			if loss >= last {
				break
			}
			if last = loss; loss < least {
				least, best = loss, s
			}
		}
	}
	return best
}

// fillByAutoregression fits the model and solves for the likeliest gaps, in turn. After the first round, the model is
// of the departures from the cycle. It returns the precision of one row.
func fillByAutoregression(ctx context.Context, p *panel, prior *mat.Dense, period int) (*mat.Dense, error) {
	p.guess(ctx)
	var cycle *mat.Dense
	// Only the last solution need be close. An outage of all sensors converges slowly, so its tolerance is small.
	for round, tolerance := range [rounds]float64{1e-3, 1e-4, 3e-6} {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		p.centre()
		if err := fitAutoregression(p, prior).solve(ctx, p, tolerance); err != nil {
			return nil, err
		}
		if round == 0 {
			if cycle = p.meanCycle(ctx, period); cycle != nil {
				p.z.Sub(p.z, cycle)
			}
		}
	}
	if cycle != nil {
		p.z.Add(p.z, cycle)
	}
	return marginalPrecision(p, prior), nil
}
