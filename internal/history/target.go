package history

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// A target is the correlation matrix that the sample's is shrunk towards: that of a spectrum on the
// graph, that of a function of distance, or their mean if there are both.
type target struct {
	Spectrum *model.Curve // with a peak of 1; nil without a graph
	Scales   []float64    // 1/√variance of each node under the spectrum
	Kernel   *kernel      // nil on a graph without positions
}

// fitTargets fits each fold's target to its own rows, or the held-out errors would flatter the target.
// The vertex domain serves large networks, and its spectrum is a smooth curve: so few parameters
// cannot flatter, and one target serves all folds.
func (l *Learned) fitTargets(ctx context.Context, m model.Model) (err error) {
	folds := l.allFolds()
	switch l.OneTarget = m != nil && m.Spec().Domain == model.VertexDomain; {
	case l.OneTarget:
		var p model.Curve
		if p, err = m.Periodogram(ctx, dense.PickRows(l.z, evenly(l.numRows(), l.periodogramRows(m)))); err == nil {
			err = l.Whole.Target.setSpectrum(ctx, m, p)
		}
		folds = folds[:1]
	case m != nil:
		err = l.fitSpectra(ctx, m)
	}
	if err == nil && (m == nil || l.sites != nil) {
		err = l.fitKernels(ctx, folds)
	}
	for i := 0; l.OneTarget && i < len(l.Folds); i++ {
		l.Folds[i].Target = l.Whole.Target
	}
	return err
}

func (l *Learned) fitKernels(ctx context.Context, folds []*fold) error {
	const anchors, partners = 64, 4096 // a kernel is fitted to the pairs of so many nodes with so many
	rows, columns := l.newPanel(ctx, nil, l.someNodes(anchors)), l.someNodes(partners)
	for _, f := range folds {
		cov, _, err := rows.covariance(f, 0)
		if err != nil {
			return err
		}
		var distances, correlations []float64
		for at, i := range rows.nodes {
			for _, j := range columns {
				if i != j && f.Deviation[i]*f.Deviation[j] > 0 {
					distances = append(distances, l.distance(i, j))
					correlations = append(correlations, cov.At(at, j)/(f.Deviation[i]*f.Deviation[j]))
				}
			}
		}
		f.Target.Kernel = fitKernel(distances, correlations)
	}
	return nil
}

func (l *Learned) allFolds() []*fold {
	folds := []*fold{&l.Whole}
	for i := range l.Folds {
		folds = append(folds, &l.Folds[i])
	}
	return folds
}

// distance is 0 without positions, which leaves a kernel one correlation for all pairs.
func (l *Learned) distance(i, j int) float64 {
	if l.sites == nil {
		return 0
	}
	return l.sites.Chord(i, j)
}

// fitSpectra takes each fold's spectrum as the periodogram of its rows.
func (l *Learned) fitSpectra(ctx context.Context, m model.Model) error {
	blocks := make([]model.Curve, len(l.Folds))
	for i, f := range l.Folds {
		err := work.Report(ctx, "spectrum of the history", i, len(l.Folds))
		if err == nil {
			blocks[i], err = m.Periodogram(ctx, dense.RowRange(l.z, f.Lo, f.Hi))
		}
		if err != nil {
			return err
		}
	}
	for _, f := range l.allFolds() {
		p := model.Curve{Frequencies: blocks[0].Frequencies, PSD: make([]float64, len(blocks[0].PSD))}
		for i := range l.Folds {
			if block := &l.Folds[i]; block != f {
				floats.AddScaled(p.PSD, float64(block.Hi-block.Lo), blocks[i].PSD)
			}
		}
		if err := f.Target.setSpectrum(ctx, m, p); err != nil {
			return err
		}
	}
	return nil
}

func (t *target) setSpectrum(ctx context.Context, m model.Model, p model.Curve) (err error) {
	const drawn = 256 // signals that estimate variances which are too expensive, each to 9%
	// The floor gives every node a variance, also if the fold's rows are all equal.
	floats.AddConst(max(minNugget*floats.Max(p.PSD)/float64(m.NumNodes()), math.SmallestNonzeroFloat32), p.PSD)
	floats.Scale(1/floats.Max(p.PSD), p.PSD)
	t.Spectrum = &p
	c, all := t.covariance(m), linalg.Sequence(m.NumNodes())
	if filtered, ok := c.(model.Filtered); !ok || filtered.AffordsDiagonal(ctx, all, drawn) {
		t.Scales, err = c.Diagonal(ctx, all)
	} else {
		t.Scales = make([]float64, len(all))
		random := rand.New(rand.NewPCG(0, 0))
		for done := 0; done < drawn && err == nil; done += model.FilterBatch {
			var signals *mat.Dense
			signals, err = filtered.Draw(ctx, random, model.FilterBatch)
			floats.AddScaled(t.Scales, 1.0/drawn, dense.RowDots(signals, signals))
		}
	}
	for i, variance := range t.Scales {
		t.Scales[i] = 1 / math.Sqrt(variance)
	}
	return err
}

// covariance spends nothing on following the spectrum closely: any valid covariance near it is as good a target.
func (t *target) covariance(m model.Model) model.Covariance {
	c, _ := m.Covariance(t.Spectrum.At, 0)
	return c
}
