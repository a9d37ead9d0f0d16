package readings

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

// skippedRows counts the rows that were passed over for having no time, and keeps the first few.
type skippedRows struct {
	mu    sync.Mutex
	count int
	first []skippedRow
}

type skippedRow struct {
	line  int
	start string
}

func (s *skippedRows) add(cells []string, line int) {
	const maxShown = 8
	s.mu.Lock()
	defer s.mu.Unlock()
	s.count++
	at, _ := slices.BinarySearchFunc(s.first, line, func(row skippedRow, line int) int { return row.line - line })
	s.first = slices.Insert(s.first, at, skippedRow{line, cmp.Or(cells...)})
	s.first = s.first[:min(len(s.first), maxShown)]
}

func (s *skippedRows) report(f *text.File) {
	if s.count == 0 {
		return
	}
	shown := make([]string, len(s.first))
	for i, row := range s.first {
		shown[i] = fmt.Sprintf("line %d (%s)", row.line, fault.Quote(row.start))
	}
	if s.count > len(shown) {
		shown = append(shown, fmt.Sprintf("and %d more", s.count-len(shown)))
	}
	f.Warn("skipped_rows", "Rows without a time are no snapshots, and were skipped: %s.", fault.List(shown))
}

// skipRow passes over a row without a time, unless it is the header of a second table with other columns.
func (r *reader) skipRow(cells []string, line int, t timer) error {
	if heading := cellAt(r.Headings, t.columns[0]); line > r.Body.Line && slices.Contains(cells, heading) {
		for c, cell := range cells {
			node, above := r.find(cell), cellAt(r.Headings, c)
			if node >= 0 && node != r.find(above) || node < 0 && r.Width <= maxLongColumns && !table.IsValue(cell) &&
				cell != above && slices.Contains(r.Headings, cell) {
				return text.InvalidAt(line, "skip_lines", "a second table starts here, with other columns than the first; "+
					"give both the same columns, or set skip_lines=%d to read the second alone", line-1)
			}
		}
	}
	r.skipped.add(cells, line)
	return nil
}

// skipsRagged returns the test that lets a row of the wrong width pass if it has no time, as a trailer does.
func (r *reader) skipsRagged(t timer) func(*table.Row) bool {
	return func(row *table.Row) bool {
		// A stray delimiter may have moved the time to another column.
		if _, _, timed := t.read(row.Cells); timed || len(row.Cells) > r.Width && slices.ContainsFunc(row.Cells, isDate) {
			return false
		}
		return r.skipRow(row.Cells, row.Line, t) == nil
	}
}
