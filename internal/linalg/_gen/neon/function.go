package main

import (
	"fmt"
	"slices"
	"strings"
)

// register is a general register.
type register int

func (r register) String() string { return fmt.Sprintf("R%d", int(r)) }

// function is the kernel that is being written.
type function struct {
	slots []string   // the names of its arguments and its result, of eight bytes each
	free  []register // those that it has not used
}

// newFunction starts a kernel that keeps none of its pointers. A result is named ret.
func newFunction(name, parameters, result string) *function {
	// The linker, the platform and Go's runtime reserve R16 to R18, and R27 and up.
	f := &function{free: []register{
		0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 19, 20, 21, 22, 23, 24, 25, 26,
	}}
	for parameter := range strings.SplitSeq(parameters, ",") {
		f.slots = append(f.slots, strings.Fields(parameter)[0])
	}
	if result != "" {
		f.slots = append(f.slots, "ret")
	}
	declaration := strings.TrimSpace(fmt.Sprintf("func %s(%s) %s", name, parameters, result))
	fmt.Fprintf(&stubs, "\n//go:noescape\n%s\n", declaration)
	fmt.Fprintf(&assembly, "\n// %s\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", declaration, name, 8*len(f.slots))
	return f
}

// register returns an unused register.
func (f *function) register() register {
	r := f.free[0]
	f.free = f.free[1:]
	return r
}

// slot returns the address of an argument.
func (f *function) slot(name string) string {
	return fmt.Sprintf("%s+%d(FP)", name, 8*slices.Index(f.slots, name))
}

// argument loads an integer or a pointer.
func (f *function) argument(name string) register {
	r := f.register()
	emit("MOVD %s, %v", f.slot(name), r)
	return r
}

// stride loads a count of doubles as a count of bytes.
func (f *function) stride(name string) register {
	r := f.argument(name)
	emit("LSL $3, %v", r)
	return r
}

// scalar loads a double into the first lane of v.
func (f *function) scalar(name string, v vector) { emit("FMOVD %s, F%d", f.slot(name), v) }

// sweep emits a loop over count doubles for each width in turn, the last of which
// must leave none. body handles that many doubles past the pointers, which sweep
// advances. It never peels for alignment, so that a result does not depend on
// where its operands lie.
func sweep(count register, widths []int, pointers []register, body func(width int)) {
	for _, width := range widths {
		repeat(fmt.Sprint("by", width), count, width, func() {
			body(width)
			for _, pointer := range pointers {
				emit("ADD $%d, %v", 8*width, pointer)
			}
		})
	}
}

// repeat emits a loop that runs body, and takes step from count, while count ≥ step.
func repeat(name string, count register, step int, body func()) {
	emit("SUBS $%d, %v", step, count)
	emit("BLT %s_end", name)
	label(name)
	body()
	emit("SUBS $%d, %v", step, count)
	emit("BGE %s", name)
	label(name + "_end")
	emit("ADD $%d, %v", step, count)
}
