package admission

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func TestOnlyLargeHeapsWithoutPointersAreCollectedSooner(t *testing.T) {
	const mib = 1 << 20
	for _, c := range []struct {
		live, scanned float64
		want          int
	}{{0, 0, 100}, {10 * mib, mib, 100}, {64 * mib, mib, 50}, {1000 * mib, mib, 10}, {1000 * mib, 900 * mib, 90}} {
		if got := gcPercent(c.live, c.scanned); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestThePaceFollowsTheHeap(t *testing.T) {
	reaches := func(want uint64) {
		t.Helper()
		percent := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		for range 1000 {
			runtime.GC()
			time.Sleep(time.Millisecond) // cleanups run in the background
			if metrics.Read(percent); percent[0].Value.Uint64() == want {
				return
			}
		}
		t.Fatalf("GOGC is %d, want %d", percent[0].Value.Uint64(), want)
	}
	pacing.Do(paceCollector)
	matrix := make([]float64, 1<<26)
	reaches(10)
	runtime.KeepAlive(matrix)
	reaches(100)
}
