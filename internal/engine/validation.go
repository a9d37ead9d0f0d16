package engine

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/kriging"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
)

// Withheld is the readings that came with a request, at nodes that it did not list as observed.
type Withheld struct {
	Nodes  []string
	Values *mat.Dense // a row for each snapshot; NaN is a missing reading
}

// Validation compares a reconstruction with the withheld readings at its targets.
type Validation struct {
	RMSE, MAE float64
	Coverage  float64 // the share of the readings within the 95% intervals
	Count     int
}

// validate returns nil if no target has a withheld reading.
func validate(s *kriging.Reconstruction, valueStd *mat.Dense, g *graph.Graph, targets []int, r Readings) *Validation {
	columnOf := map[int]int{}
	for column, name := range r.Withheld.Nodes {
		if node, known := g.Index(name); known {
			columnOf[node] = column
		}
	}
	var v Validation
	isMarker := r.isMarker()
	for at, node := range targets {
		column, withheld := columnOf[node]
		for t := 0; withheld && t < dense.NumRows(s.Values); t++ {
			reading := r.Withheld.Values.At(t, column)
			if isMarker(reading) || !dense.Within(reading, -sample.MaxReading, sample.MaxReading) {
				continue
			}
			miss := math.Abs(s.Values.At(t, at) - reading)
			v.RMSE, v.MAE, v.Count = v.RMSE+miss*miss, v.MAE+miss, v.Count+1
			std := s.Std[at]
			if valueStd != nil {
				std = valueStd.At(t, at)
			}
			if miss <= estimator.Z95*math.Sqrt(std*std+s.NoiseVariance) { // a reading has the noise too
				v.Coverage++
			}
		}
	}
	if v.Count == 0 {
		return nil
	}
	n := float64(v.Count)
	return &Validation{RMSE: math.Sqrt(v.RMSE / n), MAE: v.MAE / n, Coverage: v.Coverage / n, Count: v.Count}
}
