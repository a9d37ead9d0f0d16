package graphfile

import (
	"regexp"
	"slices"
	"strings"

	"graphpsd/internal/formats/table"
	"graphpsd/internal/linalg"
	"graphpsd/internal/timeline"
)

// maxSurveyed is the most columns that are classified: of a wider table, those at its two ends.
const maxSurveyed = 256

// columnSample is what is known of the columns of a table's body. Before the header is chosen the body includes it,
// so callers go by majorities.
type columnSample struct {
	from     table.Place
	width    int
	contents map[int]table.Content
	first    [][]string
}

// sampled returns the sample of the present body, and how many cells of each column it may keep.
func (t *graphTable) sampled() (s *columnSample, cells int) {
	const maxCells, minRows = 1 << 13, 4
	if t.sample.from != t.Body || t.sample.width != t.Width {
		t.sample = columnSample{from: t.Body, width: t.Width}
	}
	return &t.sample, max(minRows, maxCells/max(1, t.Width))
}

// content classifies a column by its values all over the file. It is blank only if it is so in every row.
func (t *graphTable) content(c int) table.Content {
	s, examples := t.sampled()
	if s.contents == nil {
		s.contents, _ = t.Survey(table.Survey{From: t.Body, Examples: examples,
			Columns: table.Where(linalg.Sequence(t.Width), func(c int) bool { return min(c, t.Width-1-c) < maxSurveyed/2 }),
			// A column that starts late may have shown only its heading, or a word that stands for no value.
			Doubtful: func(c table.Content) bool { return c.Numbers == 0 && c.Distinct <= 2 || c.Filled <= 1 }})
	}
	return s.contents[c]
}

// column returns a column's cells in the first rows, for comparing it with another. They are consecutive, so that
// the two ends of an edge list show the names that they share.
func (t *graphTable) column(c int) []string {
	s, rows := t.sampled()
	if s.first == nil {
		s.first = make([][]string, t.Width)
		t.Walk(t.Body, func(cells []string) bool {
			for c := 0; c < t.Width && len(cells) >= t.Width; c++ {
				s.first[c] = append(s.first[c], cells[c])
			}
			return t.Width > 0 && len(s.first[0]) < rows
		})
	}
	if c >= t.Width {
		return nil
	}
	return s.first[c]
}

// mostly reports whether at least half of the examples of a column pass a test, and some do.
func (t *graphTable) mostly(c int, test func(string) bool) bool {
	examples, passed := t.content(c).Examples, 0
	for _, cell := range examples {
		if test(cell) {
			passed++
		}
	}
	return passed > 0 && 2*passed >= len(examples)
}

func (t *graphTable) isBlank(c int) bool { return t.content(c).Filled == 0 }

func (t *graphTable) hasFractions(c int) bool {
	return t.content(c).Fractions > 0 && t.mostly(c, table.IsNumber)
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
