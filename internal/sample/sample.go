// Package sample turns what was observed at a few nodes into what the estimators work from. It screens out faulty
// sensors, centres the readings, fills their gaps, and gives their covariance and effective sample size.
package sample

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
)

const (
	// Negligible is the share of the mean variance that counts as rounding.
	Negligible = 1e-10
	// maxIndefinite is the most negative eigenvalue that is repaired, relative to the largest. Rounding, or covariances
	// taken pair by pair, leave smaller ones.
	maxIndefinite = 0.1
)

// A Sample is the data as the estimators see them: the covariance of the screened sensors, positive semidefinite and in
// units of their mean variance.
type Sample struct {
	Data            Data
	Nodes           []int
	Cov             *mat.Dense
	MeanVariance    float64 // in the client's units
	Size            Size
	Autocorrelation *Autocorrelation // nil if the snapshots seem independent, or a covariance was given
	Readings        *Readings        // nil if a covariance was given
	Warnings        fault.Warnings
	filling         *filling // nil without gaps
}

// New screens and summarises valid data, in O(TK² + K³) without gaps.
func New(ctx context.Context, d Data) (*Sample, error) {
	s := &Sample{Data: d}
	if d.Snapshots == nil {
		if err := s.readCovariance(ctx); err != nil {
			return nil, err
		}
		return s, s.makeSemidefinite(ctx)
	}
	r, err := NewReadings(ctx, d, nil, &s.Warnings)
	if err != nil {
		return nil, err
	}
	return s, s.Summarise(ctx, r)
}

// Equations returns how many distinct entries the covariance has.
func (s *Sample) Equations() int { return model.Equations(len(s.Nodes)) }

func checkVariance(field string, variance float64) error {
	if variance >= 1/MaxVariance {
		return nil
	}
	return fault.Uncomputable("no_signal", field,
		"the readings do not vary (or by less than %g), so they have no spectrum; "+
			"check the sensors, or use smaller units", 1/MaxReading)
}

// Summarise fills the sample from centred readings, which it rescales.
func (s *Sample) Summarise(ctx context.Context, r *Readings) error {
	s.Nodes, s.Readings, s.MeanVariance = r.Nodes, r, r.Variance()
	if err := checkVariance("snapshots", s.MeanVariance); err != nil {
		return err
	}
	err := r.scale(ctx, 1/math.Sqrt(s.MeanVariance))
	if err != nil {
		return err
	}
	k := len(s.Nodes)
	if s.HasGaps() {
		if err := s.startFilling(ctx); err != nil {
			return err
		}
	}
	octaves := r.octaves(ctx)
	if !s.HasGaps() {
		s.Cov, _ = sumOctaves(octaves, k, 0)
		s.Cov.Scale(1/r.divisor, s.Cov)
	}
	if s.Autocorrelation, err = newAutocorrelation(ctx, octaves, k); err != nil {
		return err
	}
	s.Size = Size{r.count(), s.Autocorrelation.mean(), s.Equations()}
	if r.divisor < float64(k) {
		s.Warnings.Add("few_snapshots", "There are only %d snapshots of %d nodes, too few to show every way in which "+
			"the nodes vary together. The estimate allows for that, but is rough. Send more snapshots than nodes.",
			dense.NumRows(r.Values), k)
	} else {
		s.warnIfSingular()
	}
	return ctx.Err()
}

// readCovariance screens, symmetrises and scales a given covariance, in O(K²).
func (s *Sample) readCovariance(ctx context.Context) error {
	columns := screenCovariance(ctx, s.Data, &s.Warnings)
	given := dense.PickColumns(dense.PickRows(s.Data.Covariance, columns), columns)
	s.Nodes = dense.Pick(s.Data.Nodes, columns)
	s.Size = Size{float64(s.Data.NumSnapshots), 1, s.Equations()}
	s.MeanVariance = mat.Trace(given) / float64(len(columns))
	if s.MeanVariance == 0 && mat.Norm(given, 1) > 0 {
		return errIndefinite("its diagonal is zero but other entries are not")
	}
	if err := checkVariance("covariance", s.MeanVariance); err != nil {
		return err
	}
	s.Cov = dense.Zeros(len(columns), len(columns))
	s.Cov.Add(given, given.T())
	s.Cov.Scale(0.5/s.MeanVariance, s.Cov)
	if floats.Norm(dense.Entries(s.Cov), math.Inf(1)) > 2*float64(len(columns)) {
		return errIndefinite("an entry is larger than all the variances together")
	}
	return ctx.Err()
}

func (s *Sample) warnIfSingular() {
	if dense.Cholesky(s.Cov, -Negligible) == nil {
		s.Warnings.Add("singular_covariance",
			"Some nodes' readings are constant, or follow exactly from the others'. That is expected from few "+
				"snapshots or a signal of few frequencies. Otherwise a column may be computed, such as a total, and "+
				"pulls the weak frequencies down: leave it out.")
	}
}

// makeSemidefinite replaces Cov with the nearest positive semidefinite matrix, if it is not one, in O(K³).
func (s *Sample) makeSemidefinite(ctx context.Context) error {
	if dense.Cholesky(s.Cov, Negligible) != nil {
		s.warnIfSingular()
		return nil
	}
	k := len(s.Nodes)
	e, err := linalg.SymmetricEigen(ctx, mat.DenseCopyOf(s.Cov))
	if err != nil {
		return err
	}
	lowest, highest := e.Values[0], e.Values[k-1]
	if lowest < -maxIndefinite*highest {
		return errIndefinite("it has a negative eigenvalue too large to come from rounding or gaps")
	}
	roots := dense.SquareRoots(dense.ClipNegative(e.Values))
	for i := range k {
		floats.Mul(e.Vectors.RawRowView(i), roots)
	}
	s.Cov = dense.Gram(ctx, e.Vectors.T())
	s.Warnings.Add("indefinite_covariance", "No readings could have exactly this covariance: it has negative "+
		"eigenvalues, down to %.3g against a largest of %.3g, as rounding or gaps can leave. The nearest valid one "+
		"was used, so distrust the weakest frequencies. Send the snapshots instead if you have them.",
		lowest*s.MeanVariance, highest*s.MeanVariance)
	return ctx.Err()
}

func errIndefinite(why string) error {
	return fault.Invalid("covariance",
		"is not positive semidefinite: %s; check the matrix, or send the snapshots instead", why)
}
