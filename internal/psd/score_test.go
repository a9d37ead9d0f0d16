package psd

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit/signals"
)

// maxLogError is the most for simulated data: a factor of two.
const maxLogError = 0.7

// A score sums up repeated estimates of one spectrum.
type score struct {
	trials, squares, logSquares float64
	covered                     []float64 // for each value of each trial: its error over the margin on that side
	warned                      map[string]int
}

func (s *score) add(r *Result, truth []float64) {
	s.trials, s.squares = s.trials+1, s.squares+squaredError(r.PSD, truth)
	s.logSquares += math.Pow(logError(r.PSD, truth), 2)
	for i := range r.Lower {
		edge := r.Upper[i]
		if truth[i] < r.PSD[i] {
			edge = r.Lower[i]
		}
		if r.Method == "smooth" {
			s.covered = append(s.covered, math.Log(truth[i]/r.PSD[i])/math.Log(edge/r.PSD[i]))
		} else {
			s.covered = append(s.covered, (truth[i]-r.PSD[i])/(edge-r.PSD[i]))
		}
	}
	if s.warned == nil {
		s.warned = map[string]int{}
	}
	for _, w := range r.Warnings {
		s.warned[w.Code]++
	}
}

func (s *score) decibels() float64 { return decibels(s.squares / s.trials) }

func (s *score) logError() float64 { return math.Sqrt(s.logSquares / s.trials) }

// within reports whether both errors are at most their limits.
func (s *score) within(decibels, logError float64) bool {
	return s.decibels() <= decibels && s.logError() <= logError
}

func (s *score) String() string {
	return fmt.Sprintf("%+.1f dB, log error %.2f", s.decibels(), s.logError())
}

func scoreOf(r *Result, truth []float64) *score {
	s := &score{}
	s.add(r, truth)
	return s
}

// coverage returns the share of the intervals that hold the truth.
func (s *score) coverage() float64 {
	return float64(floats.Count(func(x float64) bool { return x <= 1 }, s.covered)) / float64(len(s.covered))
}

// width returns how many times wider the intervals are than 95% coverage needs.
func (s *score) width() float64 {
	slices.Sort(s.covered)
	return 1 / s.covered[len(s.covered)*95/100]
}

// scoreTrials scores a method on seeded draws of 1,000 snapshots.
func scoreTrials(
	t testing.TB, n signals.Network, m model.Model, method string, p []float64, nodes []int, trials int,
) *score {
	t.Helper()
	s, cov := &score{}, n.Covariance(p, nodes)
	for seed := range uint64(trials) {
		s.add(estimate(t, n, m, method, sample.Data{Nodes: nodes, Snapshots: signals.Draw(cov, 1000, seed)}), p)
	}
	return s
}
