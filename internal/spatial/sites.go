// Package spatial measures the distances between places, and holds the covariances that depend on them.
package spatial

import (
	"math"
	"math/rand/v2"
	"slices"

	"graphpsd/internal/graph"
	"graphpsd/internal/linalg/dense"
)

// earthRadius is the mean radius, in kilometres.
const earthRadius = 6371.0088

// Sites is a list of places, as points of a Euclidean space.
type Sites struct {
	dim      int
	points   []float64
	onSphere bool
}

// NewSites takes coordinates as a graph gives them. It returns nil unless every place has a position.
func NewSites(coordinates [][]float64, metric string) *Sites {
	if len(coordinates) == 0 || slices.ContainsFunc(coordinates, func(row []float64) bool { return len(row) == 0 }) {
		return nil
	}
	if metric != graph.Haversine {
		return &Sites{dim: len(coordinates[0]), points: slices.Concat(coordinates...)}
	}
	s := &Sites{dim: 3, onSphere: true}
	for _, degrees := range coordinates {
		sinLat, cosLat := math.Sincos(degrees[0] * (math.Pi / 180))
		sinLon, cosLon := math.Sincos(degrees[1] * (math.Pi / 180))
		s.points = append(s.points, earthRadius*cosLat*cosLon, earthRadius*cosLat*sinLon, earthRadius*sinLat)
	}
	return s
}

// Chord returns the length of the straight line between two places, through the globe if they lie on it.
// A covariance function that is valid in space is valid of chords, which is not so of great circles.
func (s *Sites) Chord(i, j int) float64 {
	squares, other := 0.0, s.points[j*s.dim:][:s.dim]
	for d, x := range s.points[i*s.dim:][:s.dim] {
		squares += (x - other[d]) * (x - other[d])
	}
	return math.Sqrt(min(squares, math.MaxFloat64))
}

// Distance is in kilometres along a great circle for the metric haversine, and otherwise in the coordinates' unit.
func (s *Sites) Distance(i, j int) float64 {
	if s.onSphere {
		return 2 * earthRadius * math.Asin(min(s.Chord(i, j)/(2*earthRadius), 1))
	}
	return s.Chord(i, j)
}

// Len returns the number of places.
func (s *Sites) Len() int { return len(s.points) / s.dim }

// TypicalChord returns the median of the chords between distinct positions, or 0 if there is only one position.
// It is the scale of a network, in which to state a covariance's range. Of many places it takes a seeded sample.
func (s *Sites) TypicalChord() float64 {
	const maxPairs = 1 << 14 // which give a median to about 1%
	var chords []float64
	add := func(i, j int) {
		if chord := s.Chord(i, j); chord > 0 {
			chords = append(chords, chord)
		}
	}
	if n := s.Len(); n*(n-1)/2 <= maxPairs {
		for i := range n {
			for j := range i {
				add(i, j)
			}
		}
	} else {
		random := rand.New(rand.NewPCG(0, 0))
		for range maxPairs {
			add(random.IntN(n), random.IntN(n))
		}
	}
	if len(chords) == 0 {
		return 0
	}
	return dense.Median(chords)
}

// First returns the first n places.
func (s *Sites) First(n int) *Sites {
	return &Sites{dim: s.dim, points: s.points[:n*s.dim], onSphere: s.onSphere}
}
