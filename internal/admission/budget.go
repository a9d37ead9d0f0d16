package admission

import (
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

const (
	// MinMemoryBytes is the smallest budget under which the service is of use.
	MinMemoryBytes = 128 << 20

	// outsideRuntime is resident memory that Go's limit does not count: the binary.
	outsideRuntime = 24 << 20
	// unaccounted is live memory that no ticket covers: connections, stacks,
	// job records and the buffers of the matrix kernels.
	unaccounted = 32 << 20
	// marginShare leaves a tenth free, twice: of the total, because Go's limit is soft; and of that
	// limit for garbage, so that the collector does not run without pause at full load.
	marginShare = 10
)

// MemoryBudget returns the memory that the process may use: its cgroup's limit,
// or three quarters of the machine's memory, which it shares with others.
func MemoryBudget() int64 {
	machine, err := memlimit.FromSystem()
	if err != nil {
		machine = 4 << 30 // a platform that does not say
	}
	if limit, err := memlimit.FromCgroup(); err == nil && limit < machine {
		return int64(limit)
	}
	return int64(min(machine/4*3, math.MaxInt64))
}

// Budget divides the process's memory between its users.
type Budget struct {
	Runtime int64 // for LimitRuntime
	Cache   int64 // for the store's memory cache
	Gate    int64 // for requests; not positive if the cache leaves them nothing
}

// SplitBudget divides total bytes. A cache of zero bytes asks for the default, a quarter of what can be live.
func SplitBudget(total, cache int64) Budget {
	runtime := total - total/marginShare - outsideRuntime
	live := runtime - runtime/marginShare - unaccounted
	if cache == 0 {
		cache = live / 4
	}
	return Budget{Runtime: runtime, Cache: cache, Gate: live - cache}
}
