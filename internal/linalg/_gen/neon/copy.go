package main

// packAhead is how many rows ahead pack asks for its source, as a power of two.
// The hardware does not foresee a jump from one row to the next.
const packAhead = 2

// pack emits the copy of a block's rows into panels that are one tile wide.
func pack() {
	f := newFunction("packNEON", "dst, src *float64, srcRow, rows, cols int", "")
	dst, src, srcRow, rows := f.argument("dst"), f.argument("src"), f.stride("srcRow"), f.argument("rows")
	cols, panel, to, from, ahead, left := f.argument("cols"), f.register(), f.register(), f.register(), f.register(),
		f.register()
	emit("MOVD $%d, %v", 8*tileCols, panel)
	emit("MUL %v, %v", rows, panel)
	move := func(width int) {
		load(from, width, 0)
		store(0, width, to)
	}
	repeat("row", rows, 1, func() {
		emit("MOVD %v, %v", dst, to)
		emit("MOVD %v, %v", src, from)
		emit("MOVD %v, %v", cols, left)
		repeat("panel", left, tileCols, func() {
			emit("ADD %v<<%d, %v, %v", srcRow, packAhead, from, ahead)
			emit("PRFM (%v), PLDL1KEEP", ahead)
			emit("PRFM 64(%v), PLDL1KEEP", ahead)
			move(tileCols)
			emit("ADD $%d, %v", 8*tileCols, from)
			emit("ADD %v, %v", panel, to)
		})
		sweep(left, []int{4, 1}, []register{to, from}, move)
		emit("ADD %v, %v", srcRow, src)
		emit("ADD $%d, %v", 8*tileCols, dst)
	})
	emit("RET")
}

// transpose emits the transposed copy of a block whose sides are multiples of four.
func transpose() {
	f := newFunction("transposeByFours", "dst *float64, dstRow int, src *float64, srcRow, rows, cols int", "")
	dst, dstRow, src, srcRow := f.argument("dst"), f.stride("dstRow"), f.argument("src"), f.stride("srcRow")
	rows, cols, to, left := f.argument("rows"), f.argument("cols"), f.register(), f.register()
	from := []register{f.register(), f.register(), f.register(), f.register()}
	repeat("rows", rows, 4, func() {
		for _, row := range from {
			emit("MOVD %v, %v", src, row)
			emit("ADD %v, %v", srcRow, src)
		}
		emit("MOVD %v, %v", dst, to)
		emit("MOVD %v, %v", cols, left)
		sweep(left, []int{4}, from, func(int) {
			for i, row := range from {
				load(row, 4, vector(2*i))
			}
			// Entry (i, j) is now in lane j mod 2 of register 2i + j/2.
			const column vector = 8
			for j := range vector(4) {
				for half := range vector(2) {
					upper := 4*half + j/2
					emit("VZIP%d V%d.D2, V%d.D2, V%d.D2", 1+j%2, upper+2, upper, column+half)
				}
				store(column, 4, to)
				emit("ADD %v, %v", dstRow, to)
			}
		})
		emit("ADD $32, %v", dst)
	})
	emit("RET")
}
