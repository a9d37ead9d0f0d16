package contract

import (
	"context"
	"encoding/csv"
	"math"
	"strconv"

	"graphpsd/internal/formats/text"
)

// sheet is a reply's main table. Its rows are made one at a time, and only if CSV is asked for.
type sheet struct {
	headings []string
	rows     int
	fill     func(i int, row []string) // with numberCell, and text.Guard so that no text runs as a formula
}

// HasCSV reports whether the reply has a table.
func (r *Reply) HasCSV() bool { return r.sheet.fill != nil }

// CSV encodes the reply's table as UTF-8 with commas.
func (r *Reply) CSV(ctx context.Context) ([]byte, error) {
	buffer := newReplyBuffer(ctx)
	out := csv.NewWriter(buffer)
	row := make([]string, len(r.sheet.headings))
	for j, heading := range r.sheet.headings {
		row[j] = text.Guard(heading)
	}
	err := out.Write(row)
	for i := 0; err == nil && i < r.sheet.rows; i++ {
		r.sheet.fill(i, row)
		err = out.Write(row)
	}
	out.Flush()
	return buffer.finish(), out.Error() // which keeps the first error of any write
}

// numberCell returns the shortest digits that read back exactly, with an exponent where
// JSON would have one. It is empty for NaN and the infinities.
func numberCell(x float64) string {
	size := math.Abs(x)
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return ""
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// cellAt returns an entry of a list, or an empty cell if there is no list.
func cellAt(list []float64, i int) string {
	if list == nil {
		return ""
	}
	return numberCell(list[i])
}

// signalSheet has a column for each node, after the times if there are any.
func signalSheet(l nodeList, times []string, rows [][]float64) sheet {
	headings := make([]string, 0, 1+len(l.nodes))
	if times != nil {
		headings = append(headings, "time")
	}
	first := len(headings)
	for _, node := range l.nodes {
		headings = append(headings, l.graph.Name(node))
	}
	return sheet{headings, len(rows), func(t int, row []string) {
		if times != nil {
			row[0] = text.Guard(times[t])
		}
		for j, x := range rows[t] {
			row[first+j] = numberCell(x)
		}
	}}
}
