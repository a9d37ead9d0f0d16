package readings

import (
	"slices"
	"time"

	"graphpsd/internal/fault"
	"graphpsd/internal/timeline"
)

// bound is the value of the option from or before. One value given to both splits a file in two.
type bound struct {
	timeline.Column // of one time; it has none if the option was left out
}

func (b *bound) set(value string) (err error) {
	if b.Column, err = timeline.Parse([]string{value}, ""); err != nil || b.Times == nil || b.Guess.Order != "" {
		return fault.Invalid("", "%s is no certain time; write one such as 2025-03-01 or 2025-03-01T06:00",
			fault.Quote(value))
	}
	return nil
}

// on returns the bound's instant. Without a zone of its own, it is read on the clock of the file's times.
func (b *bound) on(column timeline.Column) time.Time {
	if b.Zone == nil {
		return b.Times[0].Add(-column.Offset())
	}
	return b.Times[0]
}

// keepSpan applies the options from and before to slots, which are in order of time.
func (j *joiner) keepSpan(slots []slot, column timeline.Column) ([]slot, error) {
	option := "from"
	if j.o.from.Times == nil {
		if option = "before"; j.o.before.Times == nil {
			return slots, nil
		}
	}
	if column.Times == nil {
		return nil, fault.Invalid(option, "needs times with dates, and none were found; "+
			"name their columns with time_column, or leave it out")
	}
	index := func(b bound, otherwise int) int {
		if b.Times == nil {
			return otherwise
		}
		i, _ := slices.BinarySearchFunc(slots, b.on(column), func(s slot, t time.Time) int { return s.time.Compare(t) })
		return i
	}
	first, end := index(j.o.from, 0), index(j.o.before, len(slots))
	if first >= end {
		return nil, fault.Invalid(option, "leaves no readings; the file's times run from %s to %s",
			column.Format(slots[0].time), column.Format(slots[len(slots)-1].time))
	}
	j.Note("kept %d of %s, %s to %s", end-first, fault.Counted(len(slots), "time"),
		column.Format(slots[first].time), column.Format(slots[end-1].time))
	return slots[first:end], nil
}
