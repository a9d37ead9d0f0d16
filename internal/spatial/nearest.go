package spatial

import (
	"math"
	"slices"

	"graphpsd/internal/linalg/dense"
)

// Nearest returns up to count of the candidates, nearest to the site first. It looks at each once.
func (s *Sites) Nearest(site int, candidates []int, count int) []int {
	nearest, chords := make([]int, 0, count+1), make([]float64, 0, count+1)
	for _, candidate := range candidates {
		chord := s.Chord(site, candidate)
		if len(nearest) == count && chord >= chords[count-1] {
			continue
		}
		at, _ := slices.BinarySearch(chords, math.Nextafter(chord, math.Inf(1))) // after its equals
		size := min(len(nearest)+1, count)
		nearest, chords = slices.Insert(nearest, at, candidate)[:size], slices.Insert(chords, at, chord)[:size]
	}
	return nearest
}

// Spacing returns the median chord from each of some sites to the nearest at another position, or +Inf without one.
func (s *Sites) Spacing(sites []int) float64 {
	chords := slices.Repeat([]float64{math.Inf(1)}, len(sites))
	for at, i := range sites {
		for _, j := range sites {
			if chord := s.Chord(i, j); chord > 0 {
				chords[at] = min(chords[at], chord)
			}
		}
	}
	return dense.Median(chords)
}
