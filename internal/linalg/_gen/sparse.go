package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// laneBytes is the size of backend.Lanes.
const laneBytes = 64

// laneRegisters returns the first one or two registers, which hold eight lanes.
func (s *isa) laneRegisters() []VecPhysical { return s.registers[:laneBytes/s.bytes(1)] }

// recurLanes checks each index that it reads, and returns how many of the rows,
// of which there is at least one, it left undone at a bad one.
func (s *isa) recurLanes() {
	function("recurLanes"+s.suffix,
		"func(y *[8]float64, rows int, factor float64, start, col *int32, val *float64, entries int, x *[8]float64, "+
			"columns int) int")
	y, rows, start, col, val := argument("y"), argument("rows"), argument("start"), argument("col"), argument("val")
	entries, x, columns := argument("entries"), argument("x"), argument("columns")
	sums, factor, weight := s.laneRegisters(), s.registers[2], s.registers[3]
	VBROADCASTSD(slot("factor"), factor)
	k, end, j := GP64(), GP64(), GP64()

	Label("row")
	MOVL(at(start), k.As32())
	MOVL(at(start).Offset(4), end.As32())
	CMPQ(end, entries)
	JA(LabelRef("done"))
	for _, sum := range sums {
		s.zero(sum)
	}
	CMPQ(k, end)
	JAE(LabelRef("store"))

	Label("entry")
	MOVL(Mem{Base: col, Index: k, Scale: 4}, j.As32())
	CMPQ(j, columns)
	JAE(LabelRef("done"))
	SHLQ(Imm(6), j)
	VBROADCASTSD(Mem{Base: val, Index: k, Scale: 8}, weight)
	for i, sum := range sums {
		VFMADD231PD(indexed(x, j).Offset(s.bytes(i)), weight, sum)
	}
	INCQ(k)
	CMPQ(k, end)
	JB(LabelRef("entry"))

	Label("store")
	for i, sum := range sums {
		VFMSUB213PD(at(y).Offset(s.bytes(i)), factor, sum)
		VMOVUPD(sum, at(y).Offset(s.bytes(i)))
	}
	ADDQ(Imm(laneBytes), y)
	ADDQ(Imm(4), start)
	DECQ(rows)
	JNZ(LabelRef("row"))

	Label("done")
	Store(rows, ReturnIndex(0))
	finish()
}

// dotLanes takes at least one row.
func (s *isa) dotLanes() {
	function("dotLanes"+s.suffix, "func(dots, x, y *[8]float64, rows int)")
	dots, x, y, rows := argument("dots"), argument("x"), argument("y"), argument("rows")
	sums, left := s.laneRegisters(), s.registers[2]
	for _, sum := range sums {
		s.zero(sum)
	}
	Label("row")
	for i, sum := range sums {
		VMOVUPD(at(x).Offset(s.bytes(i)), left)
		VFMADD231PD(at(y).Offset(s.bytes(i)), left, sum)
	}
	ADDQ(Imm(laneBytes), x)
	ADDQ(Imm(laneBytes), y)
	DECQ(rows)
	JNZ(LabelRef("row"))
	for i, sum := range sums {
		VMOVUPD(sum, at(dots).Offset(s.bytes(i)))
	}
	finish()
}
