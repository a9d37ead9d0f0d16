package contract

import (
	"context"
	"errors"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/timeline"
)

// timeLabels reads a list of times as they are written. A number, such as an epoch, becomes its text.
func timeLabels(v value) (labels []string, err error) {
	if !v.json && !v.opens('[') {
		return names(v)
	}
	err = jsonwalk.Read(context.Background(), v.data, "", func(r *jsonwalk.Reader) (err error) {
		labels, err = r.Labels(v.form.limits)
		return err
	})
	return labels, err
}

// addTimes gives a table the labels of the field times, and reads them as times.
func (f *Form) addTimes(table *readings.Result, labels []string) error {
	switch {
	case table.Values == nil:
		return fault.Invalid("times", "applies to snapshots, which are missing; leave it out")
	case table.Times != nil:
		return fault.Invalid("times", "is given, but the file has times of its own; leave it out")
	case len(labels) != dense.NumRows(table.Values):
		return fault.Invalid("times", "has %s for %s; give one for each",
			fault.Counted(len(labels), "time"), fault.Counted(dense.NumRows(table.Values), "snapshot"))
	}
	const remedy = "write all times in ISO 8601, such as 2025-03-01T06:00:00Z"
	column, err := timeline.Parse(labels, "")
	if e, ok := errors.AsType[*timeline.Error](err); ok {
		return fault.Invalid("times", "item %d: %s; %s", e.Index+1, e.Cause, remedy)
	}
	if column.Guess.Matters {
		f.Notes.Warnings.Add("assumed_date_order", "Dates such as %s were read in the order %s. To be sure, %s.",
			fault.Quote(labels[0]), column.Guess.Order, remedy)
	}
	order := column.Times.Sorted()
	for i := 1; i < len(order); i++ {
		if a, b := order[i-1], order[i]; column.Times[a].Equal(column.Times[b]) {
			return fault.Invalid("times", "items %d and %d are the same instant, %s; give each instant one snapshot, "+
				"add the zones if the clocks went back, or send a file with its repeats option", a+1, b+1, fault.Quote(labels[b]))
		}
	}
	table.Times, table.Instants = labels, column.Times
	return nil
}
