// Command _gen writes the amd64 kernels of package backend. Run it through
// "go generate ./internal/linalg".
//
// Each kernel is written once, over an instruction set (see isa), and emitted
// for AVX-512 and for AVX2 with FMA. The Go functions of the same names in
// backend/kernels.go say what they compute. Strides count doubles.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!noasm")
	for _, s := range []*isa{avx512(), avx2()} {
		s.strip()
		s.pack()
		s.triangle("solveRows", true)
		s.triangle("multiplyRows", false)
		s.dot()
		s.axpy()
		s.scale()
		s.fourRows("dotRows", true, false)
		s.fourRows("axpyRows", false, true)
		s.fourRows("dotAxpyRows", true, true)
		s.recurLanes()
		s.dotLanes()
	}
	transpose()
	Generate()
}

// function starts a kernel that keeps none of its pointers.
func function(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

// finish returns, sparing the caller's SSE code the cost of dirty upper lanes.
func finish() {
	VZEROUPPER()
	RET()
}

// argument loads an integer or a pointer.
func argument(name string) Register { return Load(Param(name), GP64()) }

// stride loads a count of doubles as a count of bytes.
func stride(name string) Register {
	r := argument(name)
	SHLQ(Imm(3), r)
	return r
}

// slot returns the address of a scalar argument.
func slot(name string) Mem {
	basic, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func clone(from Op) Register {
	r := GP64()
	MOVQ(from, r)
	return r
}

func at(base Register) Mem { return Mem{Base: base} }

func indexed(base, bytes Register) Mem { return Mem{Base: base, Index: bytes, Scale: 1} }
