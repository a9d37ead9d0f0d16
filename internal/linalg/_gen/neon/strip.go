package main

import "fmt"

// A tile of 4 × 12 takes 24 registers for its sums, six for a row of B, and two for
// entries of A. A step of 24 FMAs, six cycles on four pipes, loads ten registers.
const (
	tileRows = 4
	tileCols = 12

	rowOfB   vector = tileRows * tileCols / 2
	entryOfA vector = rowOfB + tileCols/2
)

// sumsOf returns the first register of a row of the tile.
func sumsOf(row int) vector { return vector(row * tileCols / 2) }

// stripState is what lives from one tile of a strip to the next.
type stripState struct {
	*function
	rows, depth, a, b, c register
	aStep, bRow, cRow    register
	aOffsets             []register // of rows 1 and up; a row past the last repeats the last
	betaBits             register   // without the sign, so zero if beta is
	atA, atB, atC, left  register   // where a tile has got to
}

// strip emits the matrix product's inner kernel, which walks a strip of C tile by tile.
func strip() {
	f := newFunction("stripNEON", "rows, cols, depth int, alpha float64, a *float64, aRow, aStep int, "+
		"b *float64, bRow, bPanel int, beta float64, c *float64, cRow int", "")
	t := &stripState{
		function: f, rows: f.argument("rows"), depth: f.argument("depth"),
		a: f.argument("a"), b: f.argument("b"), c: f.argument("c"),
		aStep: f.stride("aStep"), bRow: f.stride("bRow"), cRow: f.stride("cRow"), betaBits: f.argument("beta"),
		atA: f.register(), atB: f.register(), atC: f.register(), left: f.register(),
	}
	emit("LSL $1, %v", t.betaBits)
	t.locateRows()

	cols, bPanel := f.argument("cols"), f.stride("bPanel")
	repeat("full", cols, tileCols, func() {
		t.tile(tileCols)
		emit("ADD %v, %v", bPanel, t.b)
		emit("ADD $%d, %v", 8*tileCols, t.c)
	})
	// NEON has no masks, so narrower tiles cover the last panel.
	sweep(cols, []int{8, 4, 2, 1}, []register{t.b, t.c}, t.tile)
	emit("RET")
}

func (t *stripState) locateRows() {
	aRow, previous := t.stride("aRow"), "ZR"
	for row := 1; row < tileRows; row++ {
		offset := t.register()
		emit("CMP $%d, %v", row, t.rows)
		emit("CSEL GT, %v, ZR, %v", aRow, offset)
		emit("ADD %s, %v", previous, offset)
		t.aOffsets, previous = append(t.aOffsets, offset), offset.String()
	}
}

// tile emits C = alpha A B + beta C for width columns.
func (t *stripState) tile(width int) {
	name := fmt.Sprint("tile", width)
	emit("MOVD %v, %v", t.c, t.atC)
	for row := range tileRows {
		zero(vectors(sumsOf(row), width))
		emit("PRFM (%v), PSTL1KEEP", t.atC)
		if width > 4 {
			emit("PRFM %d(%v), PSTL1KEEP", 8*(width-1), t.atC)
		}
		emit("ADD %v, %v", t.cRow, t.atC)
	}

	emit("MOVD %v, %v", t.a, t.atA)
	emit("MOVD %v, %v", t.b, t.atB)
	emit("MOVD %v, %v", t.depth, t.left)
	label(name + "_step")
	t.rankOne(width)
	emit("SUBS $1, %v", t.left)
	emit("BNE %s_step", name)
	t.write(name, width)
}

// rankOne adds a column of A times a row of B to the sums, and moves on.
func (t *stripState) rankOne(width int) {
	load(t.atB, width, rowOfB)
	for row := range tileRows {
		entry := entryOfA + vector(row%2)
		if row == 0 {
			load(t.atA, 1, entry)
		} else {
			emit("FMOVD (%v)(%v), F%d", t.atA, t.aOffsets[row-1], entry)
		}
		addScaled.row(entry, rowOfB, sumsOf(row), width)
	}
	emit("ADD %v, %v", t.aStep, t.atA)
	emit("ADD %v, %v", t.bRow, t.atB)
}

// write stores the rows that exist, and reads C only if it is to be kept.
func (t *stripState) write(name string, width int) {
	const alpha, beta, old = entryOfA, entryOfA + 1, rowOfB
	t.scalar("alpha", alpha)
	t.scalar("beta", beta)
	emit("MOVD %v, %v", t.c, t.atC)
	for row := range tileRows {
		if row > 0 {
			emit("CMP $%d, %v", row, t.rows)
			emit("BEQ %s_done", name)
			emit("ADD %v, %v", t.cRow, t.atC)
		}
		sums, ready := sumsOf(row), fmt.Sprint(name, "_store", row)
		scaled.row(alpha, sums, sums, width)
		emit("CBZ %v, %s", t.betaBits, ready)
		load(t.atC, width, old)
		addScaled.row(beta, old, sums, width)
		label(ready)
		store(sums, width, t.atC)
	}
	label(name + "_done")
}
