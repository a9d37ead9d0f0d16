package fault

import (
	"strconv"
	"strings"
)

// Unknown refuses a name, and offers the nearest known one. What is a noun such as
// "field" or "option".
func Unknown(what, name string, known []string) error {
	name = Clip(name)
	if best := Nearest(name, known); best != "" {
		return Invalid(name, "unknown %s %q; did you mean %q?", what, name, best)
	}
	return Invalid(name, "unknown %s %q; the %ss are %s", what, name, what, strings.Join(known, ", "))
}

// Nearest returns the known name that a misspelt one stands for, or "" if none is near.
func Nearest(name string, known []string) string {
	best, minDistance := "", len(name)/3+2 // allows one slip, and one more for every three letters
	for _, candidate := range known {
		if d := editDistance(strings.ToLower(name), candidate); d < minDistance {
			best, minDistance = candidate, d
		}
	}
	return best
}

// editDistance counts the insertions, deletions, changes and swaps of neighbours
// that turn a into b.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			if a[i-1] == b[j-1] {
				d[i][j] = d[i-1][j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}

// Counted writes "1 row" or "2 rows".
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// QuotedList is List for a client's texts.
func QuotedList(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = Quote(text)
	}
	return List(quoted)
}
