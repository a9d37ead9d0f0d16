package history

import (
	"context"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// A setup is all that a predictor depends on.
type setup struct {
	sensors []int
	noise   float64 // the variance of new readings beyond the history's, in their unit
	correct bool    // a correction may follow kriging
	timeUse
}

// A predictor estimates every node from one set of sensors. All is in the units of z, and never modified.
type predictor struct {
	setup
	gains          []*mat.Dense // C[X,X]⁻¹ C[X,:], for each of allFolds; once cached, only the first
	cov, precision *mat.Dense   // C[X,X], noise included, and its inverse
	correction     *correction  // nil if the history shows no gain from one

	// These are mean squared errors on held-out history.
	errors      []float64 // of each node's estimate
	ofTheMean   []float64 // of guessing each node's mean
	leaveOneOut []float64 // of each sensor's estimate from the others

	spectrum model.Curve // of the whole history, in the readings' unit
}

func (l *Learned) newPredictor(ctx context.Context, m model.Model, s setup) (*predictor, error) {
	p := &predictor{setup: s, leaveOneOut: make([]float64, len(s.sensors))}
	p.errors, p.ofTheMean = make([]float64, l.numNodes()), make([]float64, l.numNodes())
	rows, noise := l.newPanel(ctx, m, s.sensors), l.noise(s.noise)
	for i, f := range l.allFolds() {
		if err := work.Report(ctx, "cross-validation", i, len(l.Folds)+1); err != nil {
			return nil, err
		}
		cov, heldOut, err := rows.covariance(f, l.Shrinkage)
		if err != nil {
			return nil, err
		}
		observed := sensorBlock(cov, s.sensors, noise)
		precision := dense.RidgedInverse(observed, 0)
		p.gains = append(p.gains, dense.LongProduct(ctx, precision, cov))
		if heldOut == nil {
			p.cov, p.precision = observed, precision
			continue
		}
		floats.Add(p.errors, f.heldOutErrors(ctx, s.sensors, cov, heldOut, noise, nil))
		length := float64(f.Hi - f.Lo)
		floats.Add(p.ofTheMean, f.HeldOut)
		dense.Axpy(length, f.Nugget, p.ofTheMean)
		// Sensor j's residual is (P z)_j / P_jj, so its sum of squares is (P H P)_jj / P_jj².
		scatter := sensorBlock(heldOut, s.sensors, dense.Scaled(length, noise))
		for j, squares := range dense.RowDots(dense.LongProduct(ctx, precision, scatter), precision) {
			p.leaveOneOut[j] += max(squares, 0)/precision.At(j, j)/precision.At(j, j) + length*f.Nugget[s.sensors[j]]
		}
	}
	if s.correct {
		var err error
		if p.correction, err = l.fitCorrection(ctx, s.sensors, p.gains, s.timeUse, p.errors); err != nil {
			return nil, err
		}
	}
	p.errors = dense.ClipNegative(dense.Scaled(1/float64(l.numRows()), p.errors))
	floats.Scale(1/float64(l.numRows()), p.ofTheMean)
	floats.Scale(1/float64(l.numRows()), p.leaveOneOut)
	for j := 0; noise != nil && j < len(s.sensors); j++ {
		// A noisy reading leaves its own node the variance σ² − σ⁴ P_jj.
		own := noise[s.sensors[j]]
		p.errors[s.sensors[j]] = max(own*(1-own*p.precision.At(j, j)), 0)
	}
	return p, ctx.Err()
}

func (p *predictor) bytes() int {
	rows := len(p.sensors) + 4
	if p.correction != nil {
		rows += dense.NumRows(p.correction.coefficients)
	}
	return 8 * (rows*len(p.errors) + 2*len(p.sensors)*len(p.sensors) + maxLandmarks*(maxLandmarks+3*maxComponents))
}

// predictorCache keeps the latest predictors, since a network sends new readings from the same sensors again and again.
type predictorCache struct {
	mutex  sync.Mutex
	latest []*predictor // oldest first
}

// predictorCacheBytes is the cache's room: for a few predictors, up to some thousands of nodes.
func predictorCacheBytes(numNodes int) int { return min(4<<20+16<<10*numNodes, 64<<20) }

// predictor returns newPredictor's with the history's spectrum, from the cache if it can.
func (l *Learned) predictor(ctx context.Context, m model.Model, s setup) (*predictor, error) {
	c := &l.predictors
	c.mutex.Lock()
	known := c.latest
	c.mutex.Unlock()
	for _, p := range known {
		if p.noise == s.noise && p.correct == s.correct && p.timeUse == s.timeUse && slices.Equal(p.sensors, s.sensors) {
			return p, nil
		}
	}
	p, err := l.newPredictor(ctx, m, s)
	if err != nil {
		return nil, err
	}
	p.gains = []*mat.Dense{p.gains[0]}
	if len(known) > 0 {
		p.spectrum = known[0].spectrum
	} else if p.spectrum, err = l.ownSpectrum(ctx, m); err != nil {
		return nil, err
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	kept, room := []*predictor(nil), predictorCacheBytes(l.numNodes())
	for _, q := range slices.Backward(append(slices.Clone(c.latest), p)) {
		if q.bytes() <= room {
			kept, room = slices.Insert(kept, 0, q), room-q.bytes()
		}
	}
	c.latest = kept
	return p, nil
}
