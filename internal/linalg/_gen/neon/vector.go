package main

import "fmt"

// The widths of the loops over one or two vectors, which loads bound. Eight sums outpace them.
var vectorWidths = []int{16, 4, 1}

func dot() {
	f := newFunction("dotNEON", "x, y *float64, n int", "float64")
	x, y := f.argument("x"), f.argument("y")
	const left, right vector = 8, 16
	sums := vectors(0, vectorWidths[0])
	zero(sums)
	sweep(f.argument("n"), vectorWidths, []register{x, y}, func(width int) {
		load(x, width, left)
		load(y, width, right)
		for _, i := range vectors(0, width) {
			multiplyAdd(left+i, right+i, sums[i])
		}
	})
	total(sums)
	emit("FMOVD F%d, %s", sums[0], f.slot("ret"))
	emit("RET")
}

func axpy() {
	f := newFunction("axpyNEON", "alpha float64, x, y *float64, n int", "")
	x, y := f.argument("x"), f.argument("y")
	const terms, sums, alpha vector = 0, 8, 16
	f.scalar("alpha", alpha)
	sweep(f.argument("n"), vectorWidths, []register{x, y}, func(width int) {
		load(x, width, terms)
		load(y, width, sums)
		addScaled.row(alpha, terms, sums, width)
		store(sums, width, y)
	})
	emit("RET")
}

func scale() {
	f := newFunction("scaleNEON", "alpha float64, x *float64, n int", "")
	x := f.argument("x")
	const values, alpha vector = 0, 8
	f.scalar("alpha", alpha)
	sweep(f.argument("n"), vectorWidths, []register{x}, func(width int) {
		load(x, width, values)
		scaled.row(alpha, values, values, width)
		store(values, width, x)
	})
	emit("RET")
}

// fourRows emits one pass over four rows of a matrix that takes their dot
// products with x, adds their weighted sum to y, or does both. Eight columns a
// step give 16 independent sums, and take all 32 registers.
func fourRows(name string, dot, axpy bool) {
	parameters := "a *float64, aRow, n int"
	if dot {
		parameters += ", x *float64, dots *[4]float64"
	}
	if axpy {
		parameters += ", weights *[4]float64, y *float64"
	}
	f := newFunction(name, parameters, "")
	const step = 8
	const weights, entries, xs, ys vector = 16, 20, 24, 28
	dots := func(row int) []vector { return vectors(vector(row*step/2), step) }

	aRow, rows := f.stride("aRow"), []register{f.argument("a")}
	for i := range 3 {
		rows = append(rows, f.register())
		emit("ADD %v, %v, %v", aRow, rows[i], rows[i+1])
	}
	var x, y register
	pointers := rows
	if dot {
		x = f.argument("x")
		pointers = append(pointers, x)
		zero(vectors(0, len(rows)*step))
	}
	if axpy {
		y = f.argument("y")
		pointers = append(pointers, y)
		from := f.argument("weights")
		for i := range rows {
			emit("FMOVD %d(%v), F%d", 8*i, from, weights+vector(i))
		}
	}

	sweep(f.argument("n"), []int{step, 2, 1}, pointers, func(width int) {
		if dot {
			load(x, width, xs)
		}
		if axpy {
			load(y, width, ys)
		}
		for i, row := range rows {
			load(row, width, entries)
			if dot {
				for _, j := range vectors(0, width) {
					multiplyAdd(entries+j, xs+j, dots(i)[j])
				}
			}
			if axpy {
				addScaled.row(weights+vector(i), entries, ys, width)
			}
		}
		if axpy {
			store(ys, width, y)
		}
	})

	if dot {
		to := f.argument("dots")
		for i := range rows {
			total(dots(i))
			emit("FMOVD F%d, %d(%v)", dots(i)[0], 8*i, to)
		}
	}
	emit("RET")
}

// triangleSize is the most rows that the triangular kernels take.
const triangleSize = 8

// triangle emits B = T⁻¹ B or B = T B for a small lower triangular T. For the
// former, T's diagonal holds reciprocals.
func triangle(name string, solve bool) {
	f := newFunction(name, "t *[64]float64, b *float64, bRow, rows, cols int", "")
	t, b, bRow, rows, row := f.argument("t"), f.argument("b"), f.stride("bRow"), f.argument("rows"), f.register()
	const step = 4
	known := func(i int) vector { return vector(i * step / 2) }
	entry, product := known(triangleSize), known(triangleSize+1)
	sweep(f.argument("cols"), []int{step, 1}, []register{b}, func(width int) {
		done := fmt.Sprint("done", width)
		emit("MOVD %v, %v", b, row)
		for i := range triangleSize {
			// term applies op to T[i, j] and row j of B.
			term := func(op byScalar, j int, to vector) {
				emit("FMOVD %d(%v), F%d", 8*(i*triangleSize+j), t, entry)
				op.row(entry, known(j), to, width)
			}
			load(row, width, known(i))
			if solve {
				for j := range i {
					term(subtractScaled, j, known(i))
				}
				term(scaled, i, known(i))
				store(known(i), width, row)
			} else {
				term(scaled, i, product)
				for j := range i {
					term(addScaled, j, product)
				}
				store(product, width, row)
			}
			emit("CMP $%d, %v", i+1, rows)
			emit("BEQ %s", done)
			emit("ADD %v, %v", bRow, row)
		}
		label(done)
	})
	emit("RET")
}
