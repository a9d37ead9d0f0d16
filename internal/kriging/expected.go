package kriging

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
)

// workingSensors returns the nodes whose readings passed screening.
func (rec *Reconstruction) workingSensors(d sample.Data) []int {
	if rec.Filter == nil {
		return d.Nodes
	}
	return dense.Pick(d.Nodes, rec.Filter.Columns)
}

// ExpectedRMSE returns the root mean square of Std over the targets without a working sensor and the points after
// them, or nil if there are none. It warns if the sensors say almost nothing about those.
func (rec *Reconstruction) ExpectedRMSE(d sample.Data, targets []int, warnings *fault.Warnings) *float64 {
	observed := make(map[int]bool, len(d.Nodes))
	for _, node := range rec.workingSensors(d) {
		observed[node] = true
	}
	unobserved := slices.DeleteFunc(linalg.Sequence(len(rec.Std)), func(at int) bool {
		return at < len(targets) && observed[targets[at]]
	})
	if len(unobserved) == 0 {
		return nil
	}
	left := floats.Norm(dense.Pick(rec.Std, unobserved), 2)
	if rec.Explained != nil {
		const minSaving = 0.1
		ofTheMean := math.Hypot(left, math.Sqrt(floats.Sum(dense.Pick(rec.Explained, unobserved))))
		if saving := 1 - left/ofTheMean; saving < minSaving {
			warnings.Add("uninformative_sensors", "The sensors say almost nothing about the unobserved targets: "+
				"the values there are expected to be only %.0f%% better than guessing the mean. Observe nodes "+
				"nearer to them (a design with criterion \"reconstruction\" picks some), or use more sensors.",
				100*saving)
		}
	}
	return new(left / math.Sqrt(float64(len(unobserved))))
}
