package main

// vector is one of the 32 vector registers, which hold two doubles each.
type vector int

// vectors returns the registers from first on that hold a row of width doubles.
func vectors(first vector, width int) []vector {
	row := make([]vector, (width+1)/2)
	for i := range row {
		row[i] = first + vector(i)
	}
	return row
}

// load reads width doubles into the registers from first on. The width is a
// multiple of four, or two, or one, which clears the second lane.
func load(from register, width int, first vector) {
	switch width {
	case 1:
		emit("FMOVD (%v), F%d", from, first)
	case 2:
		emit("FMOVQ (%v), F%d", from, first)
	default:
		for i := vector(0); int(i) < width/2; i += 2 {
			emit("FLDPQ %d(%v), (F%d, F%d)", 16*i, from, first+i, first+i+1)
		}
	}
}

// store is the reverse of load.
func store(first vector, width int, to register) {
	switch width {
	case 1:
		emit("FMOVD F%d, (%v)", first, to)
	case 2:
		emit("FMOVQ F%d, (%v)", first, to)
	default:
		for i := vector(0); int(i) < width/2; i += 2 {
			emit("FSTPQ (F%d, F%d), %d(%v)", first+i, first+i+1, 16*i, to)
		}
	}
}

func zero(row []vector) {
	for _, v := range row {
		emit("VMOVI $0, V%d.B16", v)
	}
}

// multiplyAdd adds x y to sum, lane by lane.
func multiplyAdd(x, y, sum vector) { emit("VFMLA V%d.D2, V%d.D2, V%d.D2", x, y, sum) }

// Go's assembler lacks the instructions below, so they are written as words,
// with Arm's notation beside them. The encodings are those of Arm's A64 manual.

// word emits an instruction whose registers are Rd, Rn and Rm.
func word(opcode uint32, d, n, m vector, notation string, operands ...any) {
	encoded := opcode | uint32(m)<<16 | uint32(n)<<5 | uint32(d)
	emit("WORD $0x%08x // "+notation, append([]any{encoded}, operands...)...)
}

// byScalar is an operation on a vector and the first lane of another. A scalar
// so needs a plain load alone, where a broadcast would also take a vector pipe.
type byScalar struct {
	name   string
	opcode uint32
}

var (
	scaled         = byScalar{"fmul", 0x4fc09000} // to = scalar · x
	addScaled      = byScalar{"fmla", 0x4fc01000} // to += scalar · x
	subtractScaled = byScalar{"fmls", 0x4fc05000} // to −= scalar · x
)

// row emits the operation for the width doubles in the registers from x on, and from to on.
func (op byScalar) row(scalar, x, to vector, width int) {
	for _, i := range vectors(0, width) {
		word(op.opcode, to+i, x+i, scalar, "%s v%d.2d, v%d.2d, v%d.d[0]", op.name, to+i, x+i, scalar)
	}
}

func negate(v vector) { word(0x6ee0f800, v, v, 0, "fneg v%d.2d, v%d.2d", v, v) }

// total adds up all the lanes of a row, in pairs, into the first lane of its first register.
func total(row []vector) {
	for ; len(row) > 1; row = row[:len(row)/2] {
		for i, v := range row[:len(row)/2] {
			other := row[len(row)/2+i]
			word(0x4e60d400, v, v, other, "fadd v%d.2d, v%d.2d, v%d.2d", v, v, other)
		}
	}
	word(0x7e70d800, row[0], row[0], 0, "faddp d%d, v%d.2d", row[0], row[0])
}
