package table

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
	"testing"

	"graphpsd/internal/formats/text"
	"graphpsd/internal/testkit"
)

// grid is a Source that has no text behind it, as a workbook has none.
type grid [][]string

func (g grid) row(i int) Row {
	return Row{Place: Place{i, i + 1}, End: Place{i + 1, i + 2}, Cells: slices.Clone(g[i])}
}

func (g grid) Start() Place                  { return Place{0, 1} }
func (g grid) LastRow() (Row, bool)          { return g.row(len(g) - 1), true }
func (g grid) MaxRows(from Place, _ int) int { return len(g) - from.Offset }
func (g grid) Dialect() Dialect              { return Dialect{} }

func (g grid) RowsFrom(from Place, _ int) iter.Seq2[*Row, error] {
	return func(yield func(*Row, error) bool) {
		for i := from.Offset; i < len(g); i++ {
			if !yield(new(g.row(i)), nil) {
				return
			}
		}
	}
}

func TestAnotherSourceIsOneEntryAndReadsAsCSVDoes(t *testing.T) {
	const signature = "PAR1\x15" // which is refused if it is decoded as text
	defer func(before []sourceFormat) { sourceFormats = before }(sourceFormats)
	sourceFormats = append(slices.Clone(sourceFormats), sourceFormat{
		matches: func(start []byte) bool { return bytes.HasPrefix(start, []byte(signature)) },
		binary:  true,
		open: func(*text.File, Options) (Source, error) {
			return grid{{"Rain"}, {"id", "depth"}, {"", "mm"}, {"a", "1.250"}, {"b", "NA"}, {"Total", "1.250"}}, nil
		},
	})
	for _, data := range []string{signature, "Rain\nid,depth\n,mm\na,1.250\nb,NA\nTotal,1.250\n"} {
		f := testkit.Must(Open(t.Context(), []byte(data), Options{}, text.Limits{}))
		table := testkit.Must(New(f, Options{}))
		testkit.NoError(t, table.UseFirstRow(table.StartsWithHeadings()))
		table.SkipUnits(0, 1)
		table.SkipTotals(nil)
		got := fmt.Sprint(table.Headings)
		testkit.NoError(t, table.Rows(func(cells []string, line int) error {
			x, err := table.Number(cells, 1, line)
			got += fmt.Sprintf(" %d:%s=%v", line, cells[0], x)
			return err
		}))
		if want := "[id depth] 4:a=1.25 5:b=NaN"; got != want {
			t.Errorf("%q: got %s, want %s", data, got, want)
		}
	}
}
