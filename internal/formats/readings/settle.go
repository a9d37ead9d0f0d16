package readings

import (
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/linalg"
	"graphpsd/internal/timeline"
)

// snapshots is a table's readings under the labels of their times, before the labels of one instant are merged.
type snapshots struct {
	labels []string // in the file's order; nil if the table has none
	spelt  []string // the labels as timeline.Parse takes them; nil if they are the same
	lines  []int    // nil if the labels have no lines of their own
	asText bool     // the labels are no times, whatever they look like
	long   bool     // the result is put in order of time

	count    int // of the readings
	readings func(label int, visit func(column int, x float64, line int))
	explain  func(lineA, lineB int) (suggestion string, err error) // may be nil
}

func (s snapshots) line(label int) int {
	if s.lines == nil {
		return 1
	}
	return s.lines[label]
}

// slot is one row of the result: the labels of each of its instants.
type slot struct {
	instants [][]int
	time     time.Time
	first    int // the label that comes first in the file
}

// settleMatrix is settle for a table that has a row of values for each label.
func (j *joiner) settleMatrix(s snapshots, names []string, m *mat.Dense) (*Result, error) {
	s.count = len(s.labels) * len(names)
	s.readings = func(label int, visit func(int, float64, int)) {
		for column, x := range m.RawRowView(label) {
			if !math.IsNaN(x) {
				visit(column, x, s.line(label))
			}
		}
	}
	return j.settle(s, names, m)
}

// settle reads the labels as times, and makes one snapshot of each instant, or of each step. Rows, if not nil, holds
// the readings of each label, and is the result's matrix if nothing needs merging.
func (j *joiner) settle(s snapshots, names []string, rows *mat.Dense) (*Result, error) {
	column, err := j.parseTimes(s)
	if err != nil {
		return nil, err
	}
	result := &Result{Nodes: names, Values: rows}
	slots := j.slots(s, column)
	if column.Times != nil && j.o.step == 0 {
		if err := refuseOffsetClocks(s, column, slots, len(names)); err != nil {
			return nil, err
		}
	}
	merged := len(slots)
	if slots, err = j.keepSpan(slots, column); err != nil {
		return nil, err
	}
	if s.labels == nil {
		return result, nil
	}
	if !s.long {
		slices.SortFunc(slots, func(a, b slot) int { return a.first - b.first })
	}
	result.Times, result.Instants = j.labelSlots(s, column, slots)
	if rows != nil && len(slots) == len(s.labels) {
		return result, nil
	}
	if rows != nil && merged < len(s.labels) {
		j.Note("%s merged into %d", fault.Counted(len(s.labels), "time"), merged)
	}
	result.Values, err = j.merge(s, slots, names)
	return result, err
}

func (j *joiner) parseTimes(s snapshots) (column timeline.Column, err error) {
	if s.spelt == nil {
		s.spelt = s.labels
	}
	if !s.asText {
		column, err = timeline.Parse(s.spelt, timeline.Order(j.o.dateOrder))
	}
	e, failed := errors.AsType[*timeline.Error](err)
	switch guess := column.Guess; {
	case failed && e.Ambiguous:
		return column, text.Ambiguous(s.line(e.Index), "date_order",
			"%s; set date_order=dmy if the day comes first, or date_order=mdy if the month does", e.Cause)
	case failed:
		return column, text.InvalidAt(s.line(e.Index), "date_order",
			"%s; write all times in one way, or set date_order=none to keep them as labels", e.Cause)
	case column.Times == nil && j.o.step != 0:
		return column, fault.Invalid("step", "needs times with dates, and none were found; "+
			"name their columns with time_column, or leave step out")
	case guess.Matters || guess.Order != "" && j.o.step != 0:
		j.Warn("assumed_date_order", "Dates such as %s were read in the order %s, which leaves the fewest holes in the "+
			"record. Set date_order to confirm or change it.", fault.Quote(s.labels[0]), guess.Order)
	}
	return column, nil
}

// slots groups the labels by instant, and the instants by step. The result is in order of time, if there are times.
func (j *joiner) slots(s snapshots, column timeline.Column) []slot {
	times, order := column.Times, column.Times.Sorted()
	same := func(a, b int) bool { return times[a].Equal(times[b]) }
	if times == nil {
		// Equal labels that are no times may be the same hour of two days, so only the option merges them.
		order = linalg.Sequence(len(s.labels))
		same = func(a, b int) bool { return j.o.repeats != "" && s.labels[a] == s.labels[b] }
		if j.o.repeats != "" && !s.long {
			slices.SortStableFunc(order, func(a, b int) int { return strings.Compare(s.labels[a], s.labels[b]) })
		}
	}
	instants, slots := make([][]int, 0, len(order)), make([]slot, 0, len(order))
	for len(order) > 0 {
		n := 1
		for n < len(order) && same(order[0], order[n]) {
			n++
		}
		instants = append(instants, order[:n])
		next := slot{instants: instants[len(instants)-1:], first: order[0]}
		if order = order[n:]; times != nil {
			next.time = times[next.first]
		}
		if j.o.step != 0 {
			next.time = column.Nearest(next.time, j.o.step)
		}
		if last := len(slots) - 1; j.o.step != 0 && last >= 0 && slots[last].time.Equal(next.time) {
			slots[last].instants = slots[last].instants[:len(slots[last].instants)+1]
			slots[last].first = min(slots[last].first, next.first)
		} else {
			slots = append(slots, next)
		}
	}
	return slots
}

// labelSlots keeps the file's own labels, unless some step has no reading at its very time.
func (j *joiner) labelSlots(s snapshots, column timeline.Column, slots []slot) (labels []string, times timeline.Times) {
	labels = make([]string, len(slots))
	if column.Times != nil {
		times = make(timeline.Times, len(slots))
	}
	own := true
	for i, slot := range slots {
		label := slot.first
		if times != nil {
			at := slices.IndexFunc(slot.instants, func(instant []int) bool { return column.Times[instant[0]].Equal(slot.time) })
			label, own, times[i] = slot.instants[max(at, 0)][0], own && at >= 0, slot.time
		}
		labels[i] = strings.Clone(s.labels[label]) // so that it does not keep the file alive
	}
	for i := 0; !own && i < len(times); i++ {
		labels[i] = column.Format(times[i])
	}
	if j.o.step != 0 {
		j.Note("in steps of %s", timeline.FormatStep(j.o.step))
	}
	return labels, times
}
