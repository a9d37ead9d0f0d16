package main

// lanes is the length of backend.Lanes. Each lane is summed in the order of the
// entries, as on amd64, so the two give the same bits.
const lanes = 8

// recurLanes checks each index that it reads, and returns how many of the rows it left undone at a bad one.
func recurLanes() {
	f := newFunction("recurLanesNEON", "y *[8]float64, rows int, factor float64, start, col *int32, val *float64, "+
		"entries int, x *[8]float64, columns int", "int")
	y, rows, start, col := f.argument("y"), f.argument("rows"), f.argument("start"), f.argument("col")
	val, entries, x, columns := f.argument("val"), f.argument("entries"), f.argument("x"), f.argument("columns")
	k, end, j := f.register(), f.register(), f.register()
	const sums, row, factor, weight vector = 0, 4, 8, 9
	f.scalar("factor", factor)

	label("row")
	emit("LDPW (%v), (%v, %v)", start, k, end) // without their signs, so a negative index is too large
	emit("CMP %v, %v", entries, end)
	emit("BHI done")
	zero(vectors(sums, lanes))
	emit("CMP %v, %v", end, k)
	emit("BHS store")

	label("entry")
	emit("MOVWU (%v)(%v<<2), %v", col, k, j)
	emit("CMP %v, %v", columns, j)
	emit("BHS done")
	emit("ADD %v<<6, %v, %v", j, x, j)
	emit("FMOVD (%v)(%v<<3), F%d", val, k, weight)
	load(j, lanes, row)
	addScaled.row(weight, row, sums, lanes)
	emit("ADD $1, %v", k)
	emit("CMP %v, %v", end, k)
	emit("BLO entry")

	label("store")
	load(y, lanes, row)
	for _, v := range vectors(row, lanes) {
		negate(v)
	}
	addScaled.row(factor, sums, row, lanes)
	store(row, lanes, y)
	emit("ADD $%d, %v", 8*lanes, y)
	emit("ADD $4, %v", start)
	emit("SUBS $1, %v", rows)
	emit("BNE row")

	label("done")
	emit("MOVD %v, %s", rows, f.slot("ret"))
	emit("RET")
}

// dotLanes takes the number of doubles in x, not of rows.
func dotLanes() {
	f := newFunction("dotLanesNEON", "dots, x, y *[8]float64, n int", "")
	x, y := f.argument("x"), f.argument("y")
	const sums, left, right vector = 0, 4, 8
	zero(vectors(sums, lanes))
	sweep(f.argument("n"), []int{lanes}, []register{x, y}, func(int) {
		load(x, lanes, left)
		load(y, lanes, right)
		for _, i := range vectors(0, lanes) {
			multiplyAdd(left+i, right+i, sums+i)
		}
	})
	store(sums, lanes, f.argument("dots"))
	emit("RET")
}
