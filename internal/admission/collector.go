package admission

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

const (
	// garbageShare is the part of the live heap that may gather as garbage between collections.
	garbageShare = 0.1
	// minGarbage, in bytes, keeps a small heap from being collected all the time.
	minGarbage = 32 << 20
)

var pacing sync.Once

// LimitRuntime holds the Go runtime to the budget, and paces its garbage collector unless GOGC does.
func (b Budget) LimitRuntime() {
	debug.SetMemoryLimit(b.Runtime)
	if os.Getenv("GOGC") == "" {
		pacing.Do(paceCollector)
	}
}

// paceCollector sets the pace until the next collection, after which it runs again.
func paceCollector() {
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(heap)
	debug.SetGCPercent(gcPercent(float64(heap[0].Value.Uint64()), float64(heap[1].Value.Uint64())))
	runtime.AddCleanup(new(*int), func(struct{}) { paceCollector() }, struct{}{})
}

// gcPercent returns the garbage to allow, as a percentage of the live heap. Go's default is 100, because it takes a
// collection's work to grow with the heap. But that work is following pointers, and matrices have none. So as much
// garbage as the bytes that must be scanned costs no more than the default, and saves up to 45% of the memory.
func gcPercent(live, scanned float64) int {
	return int(100 * min(max(garbageShare*live, scanned, minGarbage)/max(live, 1), 1))
}
