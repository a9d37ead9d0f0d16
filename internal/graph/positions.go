package graph

import (
	"cmp"
	"math"
	"slices"

	"graphpsd/internal/fault"
)

// positions holds dim coordinates for each node, all NaN where its position is
// unknown. The zero value is a graph without positions.
type positions struct {
	metric string
	dim    int
	values []float64
}

func (p positions) at(i int) []float64 { return p.values[i*p.dim : (i+1)*p.dim : (i+1)*p.dim] }

func (p positions) rows() [][]float64 {
	if p.dim == 0 {
		return nil
	}
	rows := make([][]float64, len(p.values)/p.dim)
	for i := range rows {
		if row := p.at(i); !math.IsNaN(row[0]) {
			rows[i] = row
		}
	}
	return rows
}

// readPositions checks and copies the field "coordinates". Unless all are
// required, a row may be empty.
func readPositions(rows [][]float64, names *nameList, metric string, required bool) (positions, error) {
	if len(rows) != 0 && len(rows) != names.len() {
		return positions{}, fault.Invalid("coordinates",
			"coordinates has %d rows, but the graph has %d nodes; give one row for each node, in the order of nodes",
			len(rows), names.len())
	}
	p := positions{metric: cmp.Or(metric, Euclidean)}
	for i, row := range rows {
		if len(row) == 0 && !required {
			continue
		}
		p.dim = cmp.Or(p.dim, len(row))
		if err := p.checkRow(row, names.at(i)); err != nil {
			return positions{}, fault.Within(err, indexed("coordinates", i))
		}
	}
	if p.dim == 0 {
		return positions{}, nil
	}
	p.values = slices.Repeat([]float64{math.NaN()}, len(rows)*p.dim)
	for i, row := range rows {
		copy(p.at(i), row)
	}
	return p, nil
}

func (p positions) checkRow(row []float64, name string) error {
	switch {
	case len(row) == 0:
		return fault.Invalid("", "node %s has no position, so it has no nearest neighbours; give its coordinates, "+
			"or leave it out", fault.Quote(name))
	case len(row) != p.dim:
		return fault.Invalid("", "node %s has %d coordinates, but earlier nodes have %d; "+
			"give all nodes the same number", fault.Quote(name), len(row), p.dim)
	case slices.ContainsFunc(row, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }):
		return fault.Invalid("", "a coordinate of node %s is missing or not finite; give a number", fault.Quote(name))
	case p.metric != Haversine:
		return nil
	case len(row) != 2:
		return fault.Invalid("", "node %s has %d coordinates, but haversine takes [latitude, longitude]; "+
			"give those two, or set metric=euclidean", fault.Quote(name), len(row))
	case math.Abs(row[0]) > 90 || math.Abs(row[1]) > 360:
		return fault.Invalid("", "node %s is at latitude %g and longitude %g, which is not on the globe; "+
			"give [latitude, longitude] in degrees and in that order, or set metric=euclidean",
			fault.Quote(name), row[0], row[1])
	}
	return nil
}

// embedded returns points whose Euclidean distances rank as the metric's do, and
// whose squared distances cannot overflow.
func (p positions) embedded() positions {
	if p.metric == Haversine {
		sphere := positions{dim: 3, values: make([]float64, 0, len(p.values)/2*3)}
		for point := range slices.Chunk(p.values, 2) {
			sinLat, cosLat := math.Sincos(point[0] * (math.Pi / 180))
			sinLon, cosLon := math.Sincos(point[1] * (math.Pi / 180))
			sphere.values = append(sphere.values, cosLat*cosLon, cosLat*sinLon, sinLat)
		}
		return sphere
	}
	// Scale the largest coordinate to about 2⁴⁰⁰, by a power of two, which is exact. Squares then stay
	// far below the overflow at 2¹⁰²⁴, and those of tiny differences do not underflow.
	const targetExponent = 400
	_, exponent := math.Frexp(max(slices.Max(p.values), -slices.Min(p.values)))
	scaled := positions{dim: p.dim, values: make([]float64, len(p.values))}
	for i, x := range p.values {
		scaled.values[i] = math.Ldexp(x, targetExponent-exponent)
	}
	return scaled
}

// distance converts a squared distance between embedded points to the metric's,
// up to a constant factor.
func (p positions) distance(squared float64) float64 {
	if p.metric == Haversine {
		return math.Asin(min(math.Sqrt(squared)/2, 1))
	}
	return math.Sqrt(squared)
}
