package graph

import (
	"math"
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
)

// This file warns of graphs that are valid, but are hardly what was meant.

// warnIfFar warns of nodes that lie far outside the network, as a placeholder or a lost sign puts them. They
// must be several times as far from its centre as any other node is, which a city within its region is not.
func warnIfFar(warnings *fault.Warnings, names *nameList, at positions) {
	const minNodes, minRatio = 5, 4
	if at.dim == 0 || names.len() < minNodes {
		return
	}
	radii, largest := distancesFromCentre(at)
	known := slices.DeleteFunc(slices.Clone(radii), math.IsNaN)
	if len(known) < minNodes {
		return
	}
	// At least two thirds of the nodes make the network. Only those that can lie past a gap need sorting.
	inner := spreadQuantile(known, 2.0/3)
	limit := math.Inf(1)
	if inner > 0 && largest > minRatio*inner {
		outer := slices.DeleteFunc(known, func(r float64) bool { return r < inner })
		slices.Sort(outer)
		for k := 1; k < len(outer) && math.IsInf(limit, 1); k++ {
			if outer[k] > minRatio*outer[k-1] {
				limit = outer[k]
			}
		}
	}
	var far []string
	for i, r := range radii {
		// Latitude and longitude 0 is at sea, and is the usual placeholder.
		if r >= limit || at.metric == Haversine && r > 1.5*inner && at.at(i)[0] == 0 && at.at(i)[1] == 0 {
			far = append(far, names.at(i))
		}
	}
	if far != nil {
		warnings.Add("far_node", "Far from all the other nodes, which distorts the weights and the design: %s. "+
			"Check for a placeholder such as 0,0, a lost sign or swapped coordinates. "+
			"The option drop_nodes leaves a station of a file out.", fault.QuotedList(far))
	}
}

// distancesFromCentre measures from the median of each coordinate. An unknown position gives NaN.
func distancesFromCentre(at positions) (radii []float64, largest float64) {
	points := at
	if at.metric == Haversine {
		points = at.embedded()
	}
	radii = make([]float64, len(points.values)/points.dim)
	column := make([]float64, 0, len(radii))
	for d := range points.dim {
		column = column[:0]
		for i := range radii {
			if x := points.at(i)[d]; !math.IsNaN(x) {
				column = append(column, x)
			}
		}
		centre := spreadQuantile(column, 0.5)
		for i := range radii {
			radii[i] = math.Hypot(radii[i], points.at(i)[d]-centre)
		}
	}
	for _, r := range radii {
		if r > largest {
			largest = r
		}
	}
	return radii, largest
}

// spreadQuantile estimates a quantile from evenly spaced values, so that a large graph needs no sort.
func spreadQuantile(values []float64, share float64) float64 {
	const maxSample = 1 << 10
	sample := make([]float64, min(len(values), maxSample))
	for i := range sample {
		sample[i] = values[i*len(values)/len(sample)]
	}
	slices.Sort(sample)
	return sample[int(share*float64(len(sample)))]
}

// warnIfDistances warns of weights that were taken as affinities by default, and behave as distances do.
func (b *builder) warnIfDistances(list *entries, g *Graph) {
	// Lengths in metres or kilometres are seldom below these, and affinities seldom above. Counts are whole.
	const minEdges, minFraction, minWhole = 3, 5, 100
	const minTriangles, minHeld, maxDoubt = 10, 0.97, 0.75
	weights := g.adjacency.Val
	if b.Weights != "" || g.NumEdges() < minEdges || slices.Min(weights) == slices.Max(weights) {
		return
	}
	zeroLoops, loops := 0, 0
	for e, w := range list.weight {
		if list.from[e] == list.to[e] && w != 0 {
			loops++
		} else if list.from[e] == list.to[e] && !list.matrix {
			zeroLoops++
		}
	}
	triangles, held, uneven := countTriangles(g.adjacency)
	complete := 2*g.NumEdges() == g.NumNodes()*(g.NumNodes()-1)
	median := spreadQuantile(weights, 0.5)
	var sign string
	switch {
	case loops > 0, triangles >= minTriangles && held < maxDoubt*triangles:
		return
	case 2*zeroLoops > g.NumNodes():
		sign = "each node has a weight of 0 to itself"
	case triangles >= minTriangles && held >= minHeld*triangles && uneven >= triangles/10 && (complete || median > 1):
		sign = "no edge weighs much more than a detour around it"
	case b.BareWeights && (median >= minWhole ||
		median >= minFraction && slices.ContainsFunc(weights, func(w float64) bool { return w != math.Trunc(w) })):
		sign = "they are large, and nothing says what they are"
	default:
		return
	}
	b.warnings.Add("distance_as_affinity", "The weights look like distances (%s), but were taken as affinities, "+
		"so a larger value ties two nodes more closely. If they are distances, set weights=distance; "+
		"weights=affinity confirms this reading.", sign)
}

// countTriangles samples the triangles of a graph. Held counts those that meet the triangle inequality, as
// distances do. Any weights within a factor of 2 of each other do too, so uneven counts those that are not.
func countTriangles(a *linalg.Sparse) (triangles, held, uneven float64) {
	const maxNodes, maxNeighbours, rounding = 256, 16, 1.02
	for node := range min(a.N, maxNodes) {
		neighbours, weights := a.Row(node * a.N / min(a.N, maxNodes))
		i, step := int32(node*a.N/min(a.N, maxNodes)), 1+len(neighbours)/maxNeighbours
		first, _ := slices.BinarySearch(neighbours, i) // so that a triangle counts once
		for j := first; j < len(neighbours); j += step {
			theirs, theirWeights := a.Row(int(neighbours[j]))
			for k := j + step; k < len(neighbours); k += step {
				third, found := slices.BinarySearch(theirs, neighbours[k])
				if !found {
					continue
				}
				x, y, z := weights[j], weights[k], theirWeights[third]
				longest := max(x, y, z)
				if triangles++; longest <= rounding*(x+y+z-longest) {
					held++
				}
				if longest > 2*min(x, y, z) {
					uneven++
				}
			}
		}
	}
	return triangles, held, uneven
}

// warnOfZeroDistances says what became of the distances of 0, which a matrix also writes for no edge.
// Edges holds the distances between distinct nodes.
func (b *builder) warnOfZeroDistances(list *entries, edges *triangle) {
	n := list.names.len()
	zeros := n*(n-1)/2 - len(edges.weight)
	if b.Edges != nil {
		zeros = min(zeros, b.Edges.ZeroPairs)
	}
	if list.matrix && zeros > 0 {
		b.warnings.Add("zero_distances", "In a matrix a distance of 0 is no edge (%s of nodes). "+
			"If those nodes share a position, give them a small distance, or send an edge list, "+
			"where 0 is the closest tie.", fault.Counted(zeros, "pair"))
	}
	zeros = 0
	for _, d := range edges.weight {
		if d == 0 {
			zeros++
		}
	}
	if zeros > 0 {
		b.warnings.Add("zero_distances", "In an edge list a distance of 0 is the closest tie, of weight 1 "+
			"(%s of nodes). If it stands for no edge or an unknown distance, leave those rows out.",
			fault.Counted(zeros, "pair"))
	}
}
