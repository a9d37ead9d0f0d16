package criterion

import (
	"graphpsd/internal/model"
	"graphpsd/internal/spatial"
)

// A graph made from positions forgets the distances, so the default prior takes distanceShare of its variance from
// exp(−d / the median distance). With no data to weigh the two, they get equal shares. A part of that share, the
// nugget, is each node's own, so that two sensors on one mast are worth a little more than one.
const distanceShare, nuggetShare = 0.5, 0.05

// usesPositions reports whether the prior may be blended. A spectrum or bands say what the signal is, and stand alone.
func (o Options) usesPositions(spec model.Spec) bool {
	return o.Spectrum == nil && spec.Bands == nil && spec.Graph.Coordinates() != nil
}

// distanceCovariance returns the prior's part from distance, of variance 1. It is nil if the prior is not to be
// blended, a node has no position, or all are at one place.
func (o Options) distanceCovariance(spec model.Spec) model.Covariance {
	if !o.usesPositions(spec) {
		return nil
	}
	sites := spatial.NewSites(spec.Graph.Coordinates(), spec.Graph.Metric())
	if sites == nil {
		return nil
	}
	term := spatial.Term{Variance: 1 - nuggetShare, Range: sites.TypicalChord()}
	if term.Range == 0 {
		return nil
	}
	return spatial.Covariance{Sites: sites, Kernel: spatial.Kernel{Terms: []spatial.Term{term}, Nugget: nuggetShare}}
}

// blend returns the prior on n nodes, of mean variance 1, given the graph's covariance and its trace.
func blend(n int, ofGraph model.Covariance, trace float64, ofDistance model.Covariance) model.Covariance {
	return model.Sum{
		NumNodes: n, Parts: []model.Covariance{ofGraph, ofDistance},
		Weights: []float64{(1 - distanceShare) * float64(n) / trace, distanceShare},
	}
}
