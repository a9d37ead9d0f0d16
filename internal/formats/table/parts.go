package table

import (
	"cmp"
	"math"
	"sync/atomic"

	"graphpsd/internal/formats/text"
	"graphpsd/internal/work"
)

// Part is a stretch of the body that can be read at the same time as others.
type Part struct {
	Index  int
	source Source
	from   Place
	end    int // the offset after it; 0 if the source reports its own progress
}

// divisible is a Source in which the start of a row can be found without reading the rows before it.
type divisible interface {
	parts(from Place) []Part
}

// Whole returns the body as one part.
func (t *Table) Whole() Part { return Part{source: t.Source, from: t.Body} }

// Parts divides the rows from a place on. The parts do not depend on the number of processors.
func (t *Table) Parts(from Place) []Part {
	s, ok := t.Source.(divisible)
	if !ok {
		return []Part{{source: t.Source, from: from}}
	}
	if len(t.parts) == 0 || t.parts[0].from != from {
		t.parts = s.parts(from)
	}
	return t.parts
}

// Allot gives each part an empty slice with room for its rows, all of them in one array, and returns the function that
// joins the slices once they are filled. Nothing is copied if each part has as many rows as lines.
func Allot[T any](t *Table, parts []Part, perRow int) (slices [][]T, join func() []T) {
	sizes, total := make([]int, len(parts)), 0
	for i, p := range parts {
		sizes[i] = perRow * p.source.MaxRows(p.from, t.Width)
		sizes[i] = min(sizes[i], int(text.Limit(t.file.Limits.Cells))-total)
		total += sizes[i]
	}
	all, slices := make([]T, total), make([][]T, len(parts))
	for i, rest := 0, all; i < len(parts); i++ {
		slices[i], rest = rest[:0:sizes[i]], rest[sizes[i]:]
	}
	return slices, func() []T {
		joined, total, outgrown := all[:0], 0, false
		for i, s := range slices {
			total, outgrown = total+len(s), outgrown || len(s) > sizes[i]
		}
		if outgrown {
			joined = make([]T, 0, total)
		}
		for _, s := range slices {
			joined = append(joined, s...)
		}
		return joined
	}
}

// ReadParts calls read for each part, from several goroutines, and returns the error that comes first in the file.
// Calls with the same worker never overlap. The first part is read alone, so that it decides what a warning quotes.
func (t *Table) ReadParts(parts []Part, read func(worker int, p Part) error) error {
	errs := make([]error, len(parts)+1)
	var failed atomic.Int64 // a part that failed, counted from 1; those after it need not be read
	one := func(worker, i int) {
		if f := failed.Load(); f > 0 && int64(i) >= f {
			return
		}
		if errs[i] = read(worker, parts[i]); errs[i] == nil && worker == 0 && i < len(parts)-1 {
			errs[i] = work.Report(t.file.Ctx, "read", parts[i].end, len(t.file.Data))
		}
		if errs[i] != nil {
			failed.Store(int64(i + 1))
		}
	}
	if len(parts) > 0 {
		one(0, 0)
		errs[len(parts)] = work.Split(t.file.Ctx, len(parts)-1, 1, func(worker, lo, _ int) { one(worker, lo+1) })
	}
	return cmp.Or(errs...)
}

// AllRows asks Spread for every row.
const AllRows = math.MaxInt32

// Spread visits about so many rows, from all over the parts. It reports whether those were all of them. Like Walk, it
// leaves errors to Rows. The rows come in runs, since single ones at even distances could all be of one node or hour.
func (t *Table) Spread(parts []Part, rows int, visit func(cells []string)) (all bool) {
	const run = 31 // rows; a prime, so that the runs seldom keep step with a cycle
	all = true
	for _, p := range parts {
		quota, stride, seen := rows/len(parts)+1, 1, 0
		if p.end == 0 { // one part, which has to be walked
			quota, stride = 0, p.source.MaxRows(p.from, t.Width)/rows+1
		}
		for r, err := range p.source.RowsFrom(p.from, t.Width) {
			if err != nil || quota > 0 && seen == quota || t.file.Ctx.Err() != nil {
				all = false
				break
			}
			if r.Comment != "" || r.Offset >= t.bodyEnd {
				continue
			}
			if seen++; (seen-1)/run%stride == 0 {
				visit(r.Cells)
			}
		}
		all = all && stride == 1
	}
	return all
}
