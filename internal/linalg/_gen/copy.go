package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// packAhead is how many rows ahead pack asks for its source. The hardware does
// not foresee a jump from one row to the next.
const packAhead = 4

// pack emits the copy of a block's rows into panels that are one tile wide.
func (s *isa) pack() {
	function("pack"+s.suffix, "func(dst, src *float64, srcRow, rows, cols int)")
	dst, src, srcRow, rows := argument("dst"), argument("src"), stride("srcRow"), argument("rows")
	panel := GP64()
	IMUL3Q(U32(s.bytes(tileVectors)), rows, panel)
	width := Imm(uint64(tileVectors * s.lanes))

	Label("row")
	to, from, cols := clone(dst), clone(src), argument("cols")
	move := func(vector int, masked bool) {
		PREFETCHT0(Mem{Base: from, Index: srcRow, Scale: packAhead, Disp: s.bytes(vector)})
		s.load(at(from).Offset(s.bytes(vector)), s.registers[0], masked)
		s.store(s.registers[0], at(to).Offset(s.bytes(vector)), false)
	}
	Label("panel")
	CMPQ(cols, width)
	JL(LabelRef("rest"))
	for vector := range tileVectors {
		move(vector, false)
	}
	ADDQ(U32(s.bytes(tileVectors)), from)
	ADDQ(panel, to)
	SUBQ(width, cols)
	JMP(LabelRef("panel"))
	Label("rest")
	s.sweep(cols, 1, []Register{to, from}, move)

	ADDQ(srcRow, src)
	ADDQ(U32(s.bytes(tileVectors)), dst)
	DECQ(rows)
	JNZ(LabelRef("row"))
	finish()
}

// transpose emits the transposed copy of a block whose sides are multiples of
// four. Memory sets its pace, so AVX-512 uses it too.
func transpose() {
	function("transposeByFours", "func(dst *float64, dstRow int, src *float64, srcRow, rows, cols int)")
	dst, dstRow := argument("dst"), stride("dstRow")
	src, srcRow, rows := argument("src"), stride("srcRow"), argument("rows")
	srcThird := GP64()
	LEAQ(Mem{Base: srcRow, Index: srcRow, Scale: 2}, srcThird)

	Label("rows")
	to, from, cols := clone(dst), clone(src), argument("cols")
	Label("cols")
	for half := range 2 {
		VMOVUPD(at(from).Offset(16*half), X0)
		VMOVUPD(indexed(from, srcRow).Offset(16*half), X1)
		VINSERTF128(Imm(1), Mem{Base: from, Index: srcRow, Scale: 2, Disp: 16 * half}, Y0, Y0)
		VINSERTF128(Imm(1), indexed(from, srcThird).Offset(16*half), Y1, Y1)
		VUNPCKLPD(Y1, Y0, Y2)
		VUNPCKHPD(Y1, Y0, Y3)
		VMOVUPD(Y2, at(to))
		VMOVUPD(Y3, indexed(to, dstRow))
		LEAQ(Mem{Base: to, Index: dstRow, Scale: 2}, to)
	}
	ADDQ(Imm(32), from)
	SUBQ(Imm(4), cols)
	JG(LabelRef("cols"))

	ADDQ(Imm(32), dst)
	LEAQ(Mem{Base: src, Index: srcRow, Scale: 4}, src)
	SUBQ(Imm(4), rows)
	JG(LabelRef("rows"))
	finish()
}
