package graphfile

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

var matrixMarketStart = regexp.MustCompile(`^\s*%%?(?i:MatrixMarket)\s`)

// marketHeader is the banner and the size line of a Matrix Market file.
type marketHeader struct {
	sparse          bool
	field, symmetry string
	size, entries   int
	line            int // of the size
}

// numbers says how many numbers make one value.
func (h marketHeader) numbers() int {
	switch h.field {
	case "pattern":
		return 0
	case "complex":
		return 2
	}
	return 1
}

// nextData reads the next row that is no comment.
func nextData(s *table.Scanner, r *table.Row) (ok bool, err error) {
	for ok, err = s.Next(r); ok && r.Comment != ""; {
		ok, err = s.Next(r)
	}
	return ok, err
}

func readMarketHeader(s *table.Scanner, l text.Limits) (h marketHeader, err error) {
	var r table.Row
	if _, err := s.Next(&r); err != nil {
		return h, err
	}
	words := strings.Fields(strings.ToLower(r.Comment + strings.Join(r.Cells, " ")))
	if len(words) < 5 || words[1] != "matrix" || words[2] != "coordinate" && words[2] != "array" ||
		!slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "complex", "pattern"}, words[3]) ||
		!slices.Contains([]string{"general", "symmetric", "skew-symmetric", "hermitian"}, words[4]) ||
		words[2] == "array" && words[3] == "pattern" {
		return h, text.InvalidAt(max(r.Line, 1), "",
			"expected a banner such as %%%%MatrixMarket matrix coordinate real symmetric; correct it, or set another format")
	}
	h = marketHeader{sparse: words[2] == "coordinate", field: words[3], symmetry: words[4]}
	ok, err := nextData(s, &r)
	if err != nil {
		return h, err
	}
	h.line = r.Line
	var sizes []int
	for _, cell := range r.Cells {
		n, err := strconv.Atoi(cell)
		// Too many digits give the max int, which the limits then refuse.
		sizes, ok = append(sizes, n), ok && (err == nil || text.AllDigits(cell)) && n >= 0
	}
	switch {
	case !ok || h.sparse && len(sizes) != 3 || !h.sparse && len(sizes) != 2:
		return h, text.InvalidAt(h.line, "",
			"expected the numbers of rows and columns and, in the coordinate format, of entries; add that line")
	case sizes[0] != sizes[1] || sizes[0] == 0:
		return h, text.InvalidAt(h.line, "", "the matrix is %d by %d; a graph needs a square matrix with at least one row",
			sizes[0], sizes[1])
	}
	if err := l.CheckNodes(sizes[0]); err != nil {
		return h, err
	}
	switch h.size = sizes[0]; {
	case h.sparse:
		h.entries = sizes[2]
		if h.symmetry == "general" {
			return h, l.CheckEdges((h.entries - h.size) / 2)
		}
		return h, l.CheckEdges(h.entries - h.size)
	case h.symmetry == "general":
		h.entries = h.size * h.size
	case h.symmetry == "skew-symmetric":
		h.entries = h.size * (h.size - 1) / 2
	default:
		h.entries = h.size * (h.size + 1) / 2
	}
	return h, l.CheckCells(h.size, h.size)
}

// columnStart returns the first row that the array format stores of column j.
func (h marketHeader) columnStart(j int) int {
	switch h.symmetry {
	case "general":
		return 0
	case "skew-symmetric":
		return j + 1
	}
	return j
}

func marketMemory(c *text.Census) float64 {
	const perLine, perCell = 100, 64 // bytes; only one line's cells are held at a time
	return perLine*c.Lines + perCell*c.Widest
}

// declaredNodesMemory bounds the bytes of the nodes that a size line declares without listing them. It is added for
// any file, since format=matrix_market takes a banner that the signature does not.
func declaredNodesMemory(c *text.Census) float64 {
	const perNode, maxBanner = 100, 64 // bytes
	start := c.Head.Data
	if !bytes.Contains(bytes.ToLower(start), []byte("matrix")) && len(bytes.TrimSpace(start)) > maxBanner {
		return 0
	}
	s := table.NewScanner(c.Head, ' ')
	h, err := readMarketHeader(s, c.Head.Limits)
	switch {
	case s.AtEnd() && c.Truncated: // the size may be further down
		return perNode * float64(text.Limit(c.Head.Limits.Nodes))
	case err != nil:
		return 0
	}
	return perNode * float64(h.size)
}

func (f *file) readMatrixMarket() (*graph.Spec, error) {
	s := table.NewScanner(f.File, ' ')
	h, err := readMarketHeader(s, f.Limits)
	if err != nil {
		return nil, err
	}
	if (h.field == "complex" || h.symmetry == "skew-symmetric") && f.o.weights != graph.Absolute &&
		f.o.weights != graph.Unweighted {
		return nil, text.InvalidAt(1, "weights",
			"the entries of a %s %s matrix are no weights; set weights=absolute to use their magnitudes", h.field, h.symmetry)
	}
	list := &matrixEntries{EdgeList: sizedEdgeList(min(h.entries, bytes.Count(f.Data, []byte{'\n'}))), limits: f.Limits}
	list.Matrix = h.symmetry == "general"
	var r table.Row
	i, j := h.columnStart(0), 0
	for count := 0; ; count++ {
		ok, err := nextData(s, &r)
		switch {
		case err != nil:
			return nil, err
		case !ok && count < h.entries:
			return nil, text.InvalidAt(h.line, "",
				"%d entries are declared, but the file ends after %d; check that all of it was sent", h.entries, count)
		case !ok:
			f.NoteFirst("A %s %s matrix of %s, in Matrix Market format", h.field, h.symmetry, fault.Counted(h.size, "node"))
			return f.unlabelledMatrix(list.EdgeList, h.size, 1)
		case count == h.entries:
			return nil, text.InvalidAt(r.Line, "",
				"there are more entries than the %d that line %d declares; correct that number", h.entries, h.line)
		}
		w, err := h.entry(r, &i, &j)
		if err == nil {
			err = list.add(i, j, w, r.Line)
		}
		if err != nil {
			return nil, err
		}
		if i++; i == h.size {
			i, j = h.columnStart(j+1), j+1
		}
	}
}

// entry returns the value in a row. In the coordinate format it also sets i and j.
func (h marketHeader) entry(r table.Row, i, j *int) (float64, error) {
	cells, want := r.Cells, h.numbers()
	if h.sparse {
		want += 2
	}
	if len(cells) != want {
		return 0, text.InvalidAt(r.Line, "", "the banner calls for %s in an entry, but this has %d; correct one or the other",
			fault.Counted(want, "number"), len(cells))
	}
	if h.sparse {
		for k, index := range []*int{i, j} {
			n, err := strconv.Atoi(table.CellName(cells[k]))
			if err != nil || n < 1 || n > h.size {
				return 0, text.InvalidAt(r.Line, "", "%q is not an index from 1 to %d; Matrix Market counts from 1",
					fault.Clip(cells[k]), h.size)
			}
			*index = n - 1
		}
		cells = cells[2:]
	}
	w := 1.0
	for k, cell := range cells {
		x, ok := table.PlainNumber(cell)
		if !ok {
			x, ok = table.PlainNumber(strings.Replace(strings.ToLower(cell), "d", "e", 1)) // Fortran's exponent
		}
		if !ok {
			return 0, text.InvalidAt(r.Line, "", "%q is not a finite number; write a plain number such as -12.5",
				fault.Clip(cell))
		}
		if k == 1 {
			x = math.Hypot(w, x)
		}
		w = x
	}
	return w, nil
}
