package graphfile

import (
	"regexp"
	"slices"
	"strings"

	"graphpsd/internal/formats/table"
	"graphpsd/internal/timeline"
)

// columnSample holds the first rows of a table's body, by column. They are consecutive, so that the two ends of
// an edge list show the names that they share.
type columnSample struct {
	from    table.Place
	columns [][]string
}

// column returns a column's cells in the sample. Before the header is chosen they include it, so callers go
// by majorities.
func (t *graphTable) column(c int) []string {
	const maxCells, minRows = 1 << 13, 4
	if s := &t.sample; s.columns == nil || s.from != t.Body || len(s.columns) != t.Width {
		s.from, s.columns = t.Body, make([][]string, t.Width)
		t.Walk(t.Body, func(cells []string) bool {
			for c := 0; c < t.Width && len(cells) >= t.Width; c++ {
				s.columns[c] = append(s.columns[c], cells[c])
			}
			return t.Width > 0 && len(s.columns[0]) < max(minRows, maxCells/t.Width)
		})
	}
	if c >= t.Width {
		return nil
	}
	return t.sample.columns[c]
}

// mostly reports whether at least half of a column's cells that are not missing pass a test, and some do.
func (t *graphTable) mostly(c int, test func(string) bool) bool {
	passed, failed := 0, 0
	for _, cell := range t.column(c) {
		switch {
		case table.IsMissing(cell):
		case test(cell):
			passed++
		default:
			failed++
		}
	}
	return passed > 0 && passed >= failed
}

// isBlank reports whether a column of the sample has no value.
func (t *graphTable) isBlank(c int) bool { return table.Every(t.column(c), table.IsMissing) }

func (t *graphTable) hasFractions(c int) bool {
	return slices.ContainsFunc(t.column(c), table.IsFraction)
}

// holdsTimes takes a number such as 20240131 for a time only under the heading of one.
func (t *graphTable) holdsTimes(c int) bool {
	top := t.TopRow().Cells
	headed := c < len(top) && table.IsHeading(top[c], table.TimeHeadings)
	return t.mostly(c, func(cell string) bool {
		return isTime(cell) || headed && timeline.FormOf(cell) != timeline.NoTime
	})
}

// isTimed reports whether a table's rows start with a time, as those of readings do.
func (t *graphTable) isTimed() bool {
	first := t.TopRow().Cells[0]
	return t.holdsTimes(0) || t.holdsTimes(1) || len(first) > 1 && table.IsHeading(first, table.TimeHeadings)
}

func isTime(cell string) bool {
	return timeline.FormOf(cell) == timeline.Calendar || timeline.IsClock(cell)
}

// where returns the columns that pass a test.
func where(columns []int, test func(c int) bool) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return !test(c) })
}

// distinct returns the set of the cells that are not empty.
func distinct(cells []string) map[string]bool {
	set := make(map[string]bool, len(cells))
	for _, cell := range cells {
		set[cell] = true
	}
	delete(set, "")
	return set
}

var headingWord = regexp.MustCompile(`\p{Lu}+\p{Ll}*|\p{Ll}+|\p{Lo}+|\d+`)

// headingWords splits dec_lat_va or StationLat2 into words, in lower case and without accents.
func headingWords(heading string) []string {
	const maxLength = 100
	if len(heading) > maxLength || table.StartsWithDigit(heading) {
		return nil
	}
	words := headingWord.FindAllString(heading, -1)
	for i, word := range words {
		words[i] = table.HeadingKey(word)
	}
	return words
}

// wordIndex returns the place of the first of a heading's words that is in a list, or -1.
func wordIndex(heading, list string) int {
	return slices.IndexFunc(headingWords(heading), func(word string) bool {
		return strings.Contains(" "+list+" ", " "+word+" ")
	})
}
