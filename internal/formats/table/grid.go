package table

import (
	"iter"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/work"
)

// Grid is a Source whose cells are all in memory, for files that are not delimited text. Such a file's size
// says little about its table's, so a grid reserves its memory as it grows, and that of reading it.
type Grid struct {
	file         *text.File
	rows         []gridRow
	left, right  int // the columns in use, right excluded
	filled, size int64
	commas       bool
	comments     bool
	credit       float64 // bytes that are reserved and not yet charged
}

type gridRow struct {
	line  int
	cells []string // up to the last that is not empty
}

// NewGrid returns an empty grid for a file.
func NewGrid(f *text.File) *Grid { return &Grid{file: f} }

// charge accounts for memory before it is taken.
func (g *Grid) charge(bytes float64) error {
	const step = 1 << 20 // bytes reserved at a time
	if g.credit -= bytes; g.credit >= 0 {
		return nil
	}
	cost := step - g.credit
	g.credit = step
	return text.OrCancelled(g.file.Ctx, work.Reserve(g.file.Ctx, work.Cost{Bytes: cost}))
}

// Add appends a copy of a row, unless it is blank. Lines must ascend.
func (g *Grid) Add(line int, cells []string) error {
	const (
		perRow, perColumn, perCell = 300, 1500, 48 // bytes, here and in the table's reader
		minCells, maxSparsity      = 1 << 20, 64   // a larger table must fill one cell in so many
	)
	size, left := 0, -1
	for i, cell := range cells {
		if cells[i] = text.Trim(cell); cells[i] != "" {
			size, g.filled, g.commas = size+len(cell), g.filled+1, g.commas || strings.Contains(cell, ",")
			if left < 0 {
				left = i
			}
		}
	}
	if left < 0 {
		return nil
	}
	if cells = cells[:UsedWidth(cells)]; len(g.rows) == 0 || left < g.left {
		g.left = left
	}
	wider := max(0, len(cells)-g.right)
	g.right, g.size = g.right+wider, g.size+int64(size)
	if area := int64(len(g.rows)+1) * int64(g.right); area > minCells && area > maxSparsity*g.filled {
		return fault.TooLarge("", "line %d: the table is %d columns wide and nearly empty; "+
			"delete the stray cells to its right, or the empty columns", line, g.right)
	}
	if err := g.file.Limits.CheckBytes(g.size); err != nil {
		return err
	}
	if err := g.file.Limits.CheckCells(len(g.rows), g.right-g.left-1); err != nil { // a header and labels are extra
		return err
	}
	if err := g.charge(float64(perRow + size + perCell*g.right + wider*(perColumn+perCell*len(g.rows)))); err != nil {
		return err
	}
	g.rows = text.Push(g.rows, gridRow{line, slices.Clone(cells)})
	return nil
}

// source applies the options of every table.
func (g *Grid) source(o Options) *Grid {
	g.rows = slices.DeleteFunc(g.rows, func(r gridRow) bool { return o.skipLines > 0 && r.line <= o.skipLines })
	if g.comments = g.comments && !o.noComments; g.comments && len(g.rows) > 0 && o.IsName != nil {
		g.comments = !o.IsName(g.rows[0].cells[g.left]) || !isComment(g.rows[0].cells[g.left])
	}
	return g
}

// Table reads the grid's first rows.
func (g *Grid) Table(o Options) (*Table, error) { return fromSource(g.file, o, g.source(o)) }

func (g *Grid) place(i int) Place {
	if i == len(g.rows) {
		return Place{i, 1}
	}
	return Place{i, g.rows[i].line}
}

func (g *Grid) read(i int, r *Row) {
	row := g.rows[i]
	*r = Row{Place: g.place(i), End: Place{i + 1, row.line + 1}, Cells: append(r.Cells[:0], row.cells[g.left:]...),
		AfterBlank: i > 0 && g.rows[i-1].line < row.line-1}
	if r.AfterEmpty = r.AfterBlank; g.comments && isComment(r.Cells[0]) {
		r.Comment, r.Cells[0] = strings.Join(r.Cells, ","), strings.TrimLeft(r.Cells[0], "#% ")
	}
	for len(r.Cells) < g.right-g.left {
		r.Cells = append(r.Cells, "")
	}
}

// Start returns the place of the first row. A grid's offsets count its rows.
func (g *Grid) Start() Place { return g.place(0) }

// RowsFrom yields rows that all have the grid's width.
func (g *Grid) RowsFrom(from Place, _ int) iter.Seq2[*Row, error] {
	return func(yield func(*Row, error) bool) {
		const reportEvery = 1 << 12 // rows
		r := &Row{}
		for i := from.Offset; i < len(g.rows); i++ {
			var err error
			if g.read(i, r); (i+1)%reportEvery == 0 {
				err = work.Report(g.file.Ctx, "read", i, len(g.rows))
			}
			if !yield(r, err) || err != nil {
				return
			}
		}
	}
}

// LastRow returns the last row.
func (g *Grid) LastRow() (r Row, ok bool) {
	if ok = len(g.rows) > 0; ok {
		g.read(len(g.rows)-1, &r)
	}
	return r, ok
}

// MaxRows counts the rows from a place on.
func (g *Grid) MaxRows(from Place, _ int) int { return len(g.rows) - from.Offset }

// Dialect says whether a cell has a comma, as a number that was stored as text may.
func (g *Grid) Dialect() Dialect { return Dialect{Commas: g.commas} }

// recoverDamage turns a library's panic over a damaged file into a refusal.
func recoverDamage(err *error, refuse func(cause any) error) {
	if cause := recover(); cause != nil {
		*err = refuse(cause)
	}
}
