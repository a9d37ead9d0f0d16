package readings

import (
	"slices"
	"time"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/timeline"
)

// refuseOffsetClocks refuses readings whose nodes are read at one rate, but not at the same instants. Each instant
// would be a snapshot of a few nodes. The sign of it is that rounding to the nodes' own step merges many instants, and
// yet hardly ever two readings of one node, as it would if some nodes were simply read more often.
func refuseOffsetClocks(s snapshots, column timeline.Column, slots []slot, nodes int) error {
	const (
		minMerged   = 0.1                // of the instants
		maxCollided = 0.25               // readings for each instant merged
		maxTogether = 1.5                // nodes for each instant; below it, any step is better than none
		maxStep     = 7 * 24 * time.Hour // months and years are no fixed steps
	)
	step := ownStep(s, column, slots, nodes)
	if step == 0 || step > maxStep || !slices.ContainsFunc(slots, func(at slot) bool {
		return !column.Nearest(at.time, 24*time.Hour).Equal(at.time) // dates alone have no clock to be off
	}) {
		return nil
	}
	stepOf, steps := make([]int, len(slots)), 1
	for i := range slots {
		if i > 0 && !column.Nearest(slots[i].time, step).Equal(column.Nearest(slots[i-1].time, step)) {
			steps++
		}
		stepOf[i] = steps
	}
	merged := float64(len(slots) - steps)
	if merged < minMerged*float64(len(slots)) {
		return nil
	}
	last, readings, collided := slices.Repeat([]int{-1}, nodes), 0.0, 0.0
	s.eachReading(slots, len(slots), func(slot, node int) {
		if last[node] == slot {
			return
		}
		if readings++; last[node] >= 0 && stepOf[last[node]] == stepOf[slot] {
			collided++
		}
		last[node] = slot
	})
	if collided > maxCollided*merged && (nodes < 3 || readings > maxTogether*float64(len(slots)) || 2*collided > merged) {
		return nil
	}
	return fault.New(fault.KindInvalid, text.CodeAmbiguous, "step", "the nodes' clocks differ: %s fall on %d different "+
		"times, though each node is read about every %s; set step=%[3]s to put each reading in the nearest such step",
		fault.Counted(int(readings), "reading"), len(slots), timeline.FormatStep(step))
}

// eachReading visits the readings of the first slots.
func (s snapshots) eachReading(slots []slot, n int, visit func(slot, node int)) {
	i := 0
	each := func(node int, _ float64, _ int) { visit(i, node) }
	for ; i < n; i++ {
		for _, label := range slots[i].instants[0] {
			s.readings(label, each)
		}
	}
}

// ownStep returns the time between a node's readings, if that is regular, or else 0.
func ownStep(s snapshots, column timeline.Column, slots []slot, nodes int) time.Duration {
	const enough, tolerance, minRegular = 1 << 12, 5, 0.6 // gaps; a fifth of the step; the share of gaps within it
	var gaps []time.Duration
	last := slices.Repeat([]int{-1}, nodes)
	perSlot := s.count/len(slots) + 1
	s.eachReading(slots, min(len(slots), (enough+3*nodes)/perSlot+3), func(slot, node int) {
		if last[node] >= 0 && last[node] != slot && len(gaps) < enough {
			gaps = append(gaps, slots[slot].time.Sub(slots[last[node]].time))
		}
		last[node] = slot
	})
	if len(gaps) == 0 { // one reading of each node, which is one snapshot if they are close in time
		first, last := slots[0].time, slots[len(slots)-1].time
		for _, step := range []time.Duration{time.Minute, 15 * time.Minute, time.Hour} {
			if len(slots) > 2 && column.Nearest(first, step).Equal(column.Nearest(last, step)) {
				return step
			}
		}
		return 0
	}
	slices.Sort(gaps)
	median := gaps[(len(gaps)-1)/2]
	from, _ := slices.BinarySearch(gaps, median-median/tolerance)
	to, _ := slices.BinarySearch(gaps, median+median/tolerance+1)
	if to-from < 2 || float64(to-from) < minRegular*float64(len(gaps)) {
		return 0
	}
	return timeline.UsualStep(median)
}
