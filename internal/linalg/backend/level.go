package backend

import (
	"fmt"
	"os"
	"slices"
)

// level is a set of vector instructions. Levels ascend by the width of their vectors.
type level int

const (
	portable level = iota
	neon
	avx2
	avx512
)

var levelNames = []string{"portable", "neon", "avx2", "avx512"}

// below returns the next level down that a CPU with level l has.
func (l level) below() level {
	if l == avx512 {
		return avx2
	}
	return portable
}

// capVariable is the environment variable that names the highest level to use.
const capVariable = "GRAPHPSD_KERNEL"

// active is the level in use. Only tests change it.
var active, errCap = capped(detect(), os.Getenv(capVariable))

// capped returns the highest level of a CPU whose best is given that is not above
// the named one. Without a valid name it returns best.
func capped(best level, name string) (level, error) {
	if name == "" {
		return best, nil
	}
	limit := slices.Index(levelNames, name)
	if limit < 0 {
		return best, fmt.Errorf("%s is %q: set it to portable, neon, avx2 or avx512, or unset it", capVariable, name)
	}
	for best > level(limit) {
		best = best.below()
	}
	return best, nil
}

// Kernel names the level in use.
func Kernel() string { return levelNames[active] }

// CheckKernel returns an error if the environment names a level that does not exist.
func CheckKernel() error { return errCap }

// tileRows returns the rows of the tile of C that the product keeps in registers.
func tileRows() int {
	if active == avx512 {
		return 8
	}
	return 4
}

// tileCols returns that tile's columns.
func tileCols() int { return 3 * tileRows() }
