package readings

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
)

// held is what is known of one node at the instant being merged.
type held struct {
	x           float64
	count, line int
}

// merger settles the readings of one instant after another.
type merger struct {
	*joiner
	snapshots
	names     []string
	held      []held
	touched   []int // the columns that hold something
	label     int
	explained bool
	err       error
}

// merge gives each slot a row. Within an instant the repeats option decides, and a step is the mean of its instants.
func (j *joiner) merge(s snapshots, slots []slot, names []string) (*mat.Dense, error) {
	if err := j.Limits.CheckCells(len(slots), len(names)); err != nil {
		return nil, err
	}
	// If every reading has its own time, the matrix has readings × nodes cells. Bounding the cells per
	// reading keeps the memory in proportion to the file; a small matrix does no harm.
	const maxCellsPerReading, smallMatrix = 16, 1 << 16
	if cells := len(slots) * len(names); cells > smallMatrix && cells > maxCellsPerReading*s.count {
		return nil, fault.Invalid("step", "%s of %s fall on %d different times, so the nodes are hardly ever read "+
			"together; round the times to a common step, such as step=1h or step=1d",
			fault.Counted(s.count, "reading"), fault.Counted(len(names), "node"), len(slots))
	}
	m := &merger{joiner: j, snapshots: s, names: names, held: make([]held, len(names))}
	values, counts, add := mat.NewDense(len(slots), len(names), nil), make([]float64, len(names)), m.add
	for i, slot := range slots {
		row := values.RawRowView(i)
		for _, instant := range slot.instants {
			for _, m.label = range instant {
				s.readings(m.label, add)
			}
			for _, c := range m.touched {
				if counts[c]++; counts[c] == 1 {
					row[c] = m.held[c].x
				} else {
					row[c] += m.held[c].x/counts[c] - row[c]/counts[c] // a running mean, which cannot overflow
				}
				m.held[c].count = 0
			}
			m.touched = m.touched[:0]
		}
		if err := text.OrCancelled(j.Ctx, m.err); err != nil {
			return nil, err
		}
		for c, count := range counts {
			if counts[c] = 0; count == 0 {
				row[c] = math.NaN()
			}
		}
	}
	return values, nil
}

func (m *merger) add(column int, x float64, line int) {
	h := &m.held[column]
	if math.IsNaN(x) || m.err != nil || slices.Contains(m.o.MissingValues, x) {
		return
	}
	if h.count++; h.count == 1 {
		h.x, h.line, m.touched = x, line, append(m.touched, column)
		return
	}
	if x != h.x && !m.explained {
		m.explained, m.err = true, m.conflict(column, x, line)
	}
	switch n := float64(h.count); {
	case m.o.repeats == repeatsMean:
		h.x += x/n - h.x/n
	case m.o.repeats == repeatsLast && line >= h.line, m.o.repeats == repeatsFirst && line < h.line:
		h.x, h.line = x, line
	}
}

// conflict refuses two readings of a node at one time, unless the repeats option settles them.
func (m *merger) conflict(column int, x float64, line int) (err error) {
	h, where := m.held[column], ""
	if m.explain != nil {
		if where, err = m.explain(h.line, line); err != nil {
			return err
		}
	}
	if m.o.repeats != "" {
		return nil
	}
	if where != "" {
		where = "if they are of different kinds, choose one, such as where=" + where + "; "
	}
	return text.InvalidAt(line, "repeats", "node %s has the reading %v at %s, but %v on line %d; %s"+
		"if the clocks went back or it was read twice, set repeats to mean, first or last; "+
		"if the time has more columns, list them in time_column",
		fault.Quote(m.names[column]), x, fault.Quote(m.labels[m.label]), h.x, h.line, where)
}
