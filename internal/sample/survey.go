package sample

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/work"
)

const (
	// numExtremes is how many distinct values are counted exactly at each end of a sensor's range: room for three
	// different markers, and the reading next to them.
	numExtremes = 4
	// maxPicks is how many other readings stand for a sensor: enough for a quantile, and few enough to sort quickly.
	maxPicks = 64
)

// A level is one of the distinct values that a sensor read.
type level struct {
	value      float64
	count, row int // how often, and where first; known only for the extremes
}

// A survey is what one pass shows of a sensor. It lists distinct values, so that one that fills most of the record,
// such as a marker of an outage or the 0 of a rain gauge, weighs no more than any other.
type survey struct {
	levels      []level // ascending: the extremes, and a sample of the rest
	count       int     // of the readings
	sum         float64
	first, last int // the rows that they lie between
}

// A tally gathers a survey.
type tally struct {
	previous, low, high float64 // a reading strictly between low and high is no extreme
	count, last, wait   int     // wait counts down the changes of value until the next pick
	sum                 float64
	*tallied
}

// tallied is the part of a tally that few readings touch.
type tallied struct {
	lowest, highest []level // from the outside in; highest holds negated values
	picks           []float64
	stride, first   int
}

// surveyColumns surveys each column, in one pass by rows. The cores share the columns.
func surveyColumns(ctx context.Context, snapshots *mat.Dense) ([]survey, error) {
	const maxWidth = 512 // columns at a time, whose tallies stay in the cache
	rows, k := snapshots.Dims()
	surveys, width := make([]survey, k), min(k, maxWidth)
	if rows > blockRows(k) {
		width = min((k-1)/work.Workers()+1, maxWidth)
	}
	return surveys, work.Split(ctx, k, width, func(_, lo, hi int) {
		tallies := make([]tally, hi-lo)
		for i := range tallies {
			tallies[i] = tally{previous: math.NaN(), low: math.Inf(1), high: math.Inf(-1), tallied: &tallied{stride: 1}}
		}
		for first, size := 0, blockRows(width); first < rows && ctx.Err() == nil; first += size {
			for t := first; t < min(first+size, rows); t++ {
				addRow(tallies, snapshots.RawRowView(t)[lo:hi], t)
			}
		}
		for i := range tallies {
			surveys[lo+i] = tallies[i].survey()
		}
	})
}

// addRow adds the readings of row t to their columns' tallies.
func addRow(tallies []tally, row []float64, t int) {
	for i, value := range row[:len(tallies)] {
		if math.IsNaN(value) {
			continue
		}
		c := &tallies[i]
		if value <= c.low || value >= c.high {
			c.addExtreme(value, t)
		}
		if value != c.previous {
			if c.wait--; c.wait <= 0 {
				c.pick(value)
			}
		}
		c.previous, c.sum, c.count, c.last = value, c.sum+value, c.count+1, t
	}
}

func (c *tally) addExtreme(value float64, row int) {
	if c.count == 0 {
		c.first = row
	}
	if value <= c.low {
		c.lowest, c.low = keepLowest(c.lowest, value, row)
	}
	if value >= c.high {
		c.highest, c.high = keepLowest(c.highest, -value, row)
		c.high = -c.high
	}
}

// keepLowest counts a value among the numExtremes lowest, and returns the bound past which none can join them.
func keepLowest(lowest []level, value float64, row int) ([]level, float64) {
	at := 0
	for at < len(lowest) && lowest[at].value < value {
		at++
	}
	if at < len(lowest) && lowest[at].value == value {
		lowest[at].count++
	} else {
		lowest = slices.Insert(lowest[:min(len(lowest), numExtremes-1)], at, level{value, 1, row})
	}
	if len(lowest) < numExtremes {
		return lowest, math.Inf(1)
	}
	return lowest, lowest[numExtremes-1].value
}

// pick adds to an even sample, which it thins when full. The stride stays odd: a sensor that alternates between a
// marker and readings must not show the marker alone.
func (c *tally) pick(value float64) {
	if len(c.picks) == maxPicks {
		const thinning = 3
		kept := c.picks[:0]
		for at := 0; at < maxPicks; at += thinning {
			kept = append(kept, c.picks[at])
		}
		c.picks, c.stride = kept, thinning*c.stride
	}
	c.picks, c.wait = append(c.picks, value), c.stride
}

func (c *tally) survey() survey {
	levels := append(make([]level, 0, len(c.lowest)+len(c.picks)+len(c.highest)), c.lowest...)
	slices.Sort(c.picks)
	for _, value := range slices.Compact(c.picks) {
		if value > c.low && value < c.high {
			levels = append(levels, level{value: value})
		}
	}
	for _, l := range slices.Backward(c.highest) {
		if l.value = 0 - l.value; l.value > levels[len(levels)-1].value {
			levels = append(levels, l)
		}
	}
	return survey{levels: levels, count: c.count, sum: c.sum, first: c.first, last: c.last}
}

// countAtEnds returns how many readings equal a value that is the sensor's min or max.
func (s survey) countAtEnds(value float64) int {
	for _, end := range []int{0, len(s.levels) - 1} {
		if s.count > 0 && s.levels[end].value == value {
			return s.levels[end].count
		}
	}
	return 0
}

// pooledLevels returns the levels of the network as a whole. The sensors that have many give only a sample of theirs.
func pooledLevels(surveys []survey) []level {
	const fullSensors = 100 // whose worth of levels is plenty, and quick to sort
	var all []level
	for i, s := range surveys {
		if len(s.levels) <= minLevels || i%(1+len(surveys)/fullSensors) == 0 {
			all = append(all, s.levels...)
		}
	}
	slices.SortFunc(all, func(a, b level) int { return cmp.Compare(a.value, b.value) })
	pooled := all[:0]
	for _, l := range all {
		if last := len(pooled) - 1; last >= 0 && pooled[last].value == l.value {
			pooled[last].count += l.count
		} else {
			pooled = append(pooled, l)
		}
	}
	return pooled
}

// usualRange returns the median of some levels, and the distances below and above it within which 90% of them lie.
// Where there are enough, the longer tail of a skewed signal gets a distance of its own.
func usualRange(levels []level) (centre, below, above float64) {
	const minSkewed = 10 * numExtremes // levels, so that the markers that may be at one end are under a tenth
	last := len(levels) - 1
	centre = levels[len(levels)/2].value
	distances := make([]float64, len(levels))
	for i, l := range levels {
		distances[i] = math.Abs(l.value - centre)
	}
	if tail := max(len(levels)/20, numExtremes-1); len(levels) >= minSkewed {
		below, above = distances[tail], distances[last-tail]
	}
	slices.Sort(distances)
	return centre, max(below, distances[last*9/10]), max(above, distances[last*9/10])
}
