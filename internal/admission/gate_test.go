package admission

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"graphpsd/internal/fault"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

const mib = 1 << 20

// A gate of 80 MiB has 10 for small requests, of up to 2.5 each, and 70 for large ones.
func testGate(c Config) *Gate {
	c.MemoryBytes = 80 * mib
	return New(c)
}

func memory(mebibytes float64) work.Cost { return work.Cost{Bytes: mebibytes * mib} }

// pending is a call that may wait.
type pending chan error

func begin(call func() error) pending {
	p := make(pending, 1)
	go func() { p <- call() }()
	synctest.Wait()
	return p
}

func (p pending) wantWaiting(t *testing.T) {
	t.Helper()
	if synctest.Wait(); len(p) > 0 {
		t.Fatalf("the call returned %v, but should wait", <-p)
	}
}

func (p pending) answer(t *testing.T) error {
	t.Helper()
	if synctest.Wait(); len(p) == 0 {
		t.Fatal("the call still waits")
	}
	return <-p
}

// join enters the gate, and stays.
func join(ctx context.Context, g *Gate, cost work.Cost) pending {
	return begin(func() error {
		_, err := g.Enter(ctx, cost)
		return err
	})
}

func wantIdle(t *testing.T, g *Gate) {
	t.Helper()
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, l := range []lane{g.small, g.large} {
		if l.used != 0 || l.computing != 0 || l.tickets != 0 || len(l.queue) != 0 {
			t.Errorf("lane is not empty: %+v", l)
		}
	}
}

func TestGateRefusesWhatCanNeverFit(t *testing.T) {
	g := testGate(Config{MaxFlops: 1e12})
	for _, c := range []struct {
		cost       work.Cost
		code, flag string
	}{
		{memory(70), "too_large", "--memory-bytes"},
		{memory(math.Inf(1)), "too_large", "--memory-bytes"},
		{memory(math.NaN()), "too_large", "--memory-bytes"},
		{work.Cost{Flops: 2e12}, "too_much_work", "--max-flops"},
	} {
		err := g.Check(c.cost, "Use the vertex domain")
		testkit.WantCode(t, err, c.code)
		if !strings.Contains(err.Error(), c.flag) || !strings.Contains(err.Error(), "vertex") {
			t.Errorf("%q lacks the flag or the way out", err)
		}
		_, err = g.Enter(t.Context(), c.cost)
		testkit.WantCode(t, err, c.code)
	}
	largest := testkit.Must(g.Enter(t.Context(), work.Cost{Bytes: 70*mib - ticketBytes, Flops: 1e12}))
	testkit.WantCode(t, largest.Grow(t.Context(), work.Cost{Bytes: 1}), "too_large")
	largest.Release()
	wantIdle(t, g)
}

func TestGateQueueIsBoundedInLengthAndTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := testGate(Config{QueueLength: 2, QueueTimeout: time.Minute})
		holder := testkit.Must(g.Enter(t.Context(), memory(60)))
		ctx, leave := context.WithCancel(t.Context())
		leaving, staying := join(ctx, g, memory(20)), join(t.Context(), g, memory(20))
		testkit.WantCode(t, join(t.Context(), g, memory(20)).answer(t), "busy")
		leave()
		if err := leaving.answer(t); !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		staying.wantWaiting(t)
		time.Sleep(time.Minute)
		testkit.WantCode(t, staying.answer(t), "busy")
		holder.Release()
		wantIdle(t, g)
	})
}

func TestGateStarvesNeitherSmallNorLarge(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := testGate(Config{})
		holder := testkit.Must(g.Enter(t.Context(), memory(30)))
		huge := join(t.Context(), g, memory(60))
		medium := join(t.Context(), g, memory(5))
		medium.wantWaiting(t) // fits, but must not overtake
		for range 4 {
			testkit.NoError(t, join(t.Context(), g, work.Cost{Bytes: 2 * mib}).answer(t))
		}
		holder.Release()
		testkit.NoError(t, huge.answer(t)) // although the small lane is full
		testkit.NoError(t, medium.answer(t))
	})
}

func TestGateLimitsComputationsButNotTransfers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, heavy := testGate(Config{MaxRunning: 1}), work.Cost{Flops: 1e12}
		first := testkit.Must(g.Enter(t.Context(), heavy))
		testkit.NoError(t, join(t.Context(), g, memory(10)).answer(t))
		second := join(t.Context(), g, heavy)
		testkit.NoError(t, join(t.Context(), g, work.Cost{Flops: 1e6}).answer(t))
		testkit.NoError(t, join(t.Context(), g, memory(10)).answer(t)) // passes one that lacks only a slot
		testkit.NoError(t, first.Grow(t.Context(), heavy))
		first.Shrink(heavy)
		second.wantWaiting(t)
		first.Shrink(heavy)
		testkit.NoError(t, second.answer(t))
	})
}

func TestTransfersLeaveTheMemoryThatEarlierRequestsWaitFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := testGate(Config{MaxRunning: 1})
		first := testkit.Must(g.Enter(t.Context(), work.Cost{Flops: 1e12}))
		second := join(t.Context(), g, work.Cost{Bytes: 50 * mib, Flops: 1e12})
		testkit.NoError(t, join(t.Context(), g, memory(15)).answer(t))
		join(t.Context(), g, memory(15)).wantWaiting(t)
		first.Release()
		testkit.NoError(t, second.answer(t))
	})
}

func TestGateBreaksDeadlockInFavourOfTheOldest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := testGate(Config{})
		older, younger := testkit.Must(g.Enter(t.Context(), memory(30))), testkit.Must(g.Enter(t.Context(), memory(30)))
		youngerGrows := begin(func() error { return younger.Grow(t.Context(), memory(30)) })
		youngerGrows.wantWaiting(t)
		olderGrows := begin(func() error { return older.Grow(t.Context(), memory(30)) })
		testkit.WantCode(t, youngerGrows.answer(t), "busy")
		olderGrows.wantWaiting(t) // the memory is in use until the release
		younger.Release()
		testkit.NoError(t, olderGrows.answer(t))
	})
}

func TestWaitingUploadsDoNotFillTheSmallLane(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := testGate(Config{})
		holder := testkit.Must(g.Enter(t.Context(), memory(69)))
		upload := func() pending {
			ticket := testkit.Must(g.Enter(t.Context(), memory(2)))
			return begin(func() error {
				defer ticket.Release()
				return ticket.Grow(t.Context(), memory(20))
			})
		}
		first, second := upload(), upload()
		testkit.WantCode(t, upload().answer(t), "busy")
		holder.Release()
		testkit.NoError(t, errors.Join(first.answer(t), second.answer(t)))
		wantIdle(t, g)
	})
}

// Requests grow in random steps. None may hang, and what they believe they hold
// must never exceed the budget.
func TestGateUnderRandomLoad(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := testGate(Config{QueueLength: 8, QueueTimeout: time.Hour})
		var held, served, refused atomic.Int64
		request := func(random *rand.Rand) {
			ticket, mine := g.newTicket(false), int64(0)
			defer ticket.Release()
			defer func() { held.Add(-mine) }()
			for range 3 {
				cost := work.Cost{Bytes: math.Floor(23 * mib * math.Pow(random.Float64(), 6)),
					Flops: float64(random.IntN(3)) * 6e9}
				if err := ticket.Grow(t.Context(), cost); err != nil {
					if !fault.Is(err, fault.KindBusy) || strings.Contains(err.Error(), "--queue-timeout") {
						t.Error(err)
					}
					refused.Add(1)
					return
				}
				if mine += int64(cost.Bytes); held.Add(int64(cost.Bytes)) > 80*mib {
					t.Error("over budget")
				}
				time.Sleep(time.Duration(random.IntN(100)) * time.Millisecond)
			}
			served.Add(1)
		}
		var clients sync.WaitGroup
		for seed := range uint64(24) {
			clients.Go(func() {
				for random, i := rand.New(rand.NewPCG(seed, 0)), 0; i < 40; i++ {
					request(random)
					time.Sleep(300 * time.Millisecond)
				}
			})
		}
		clients.Wait()
		wantIdle(t, g)
		if served.Load() < 100 || refused.Load() == 0 {
			t.Errorf("served %d, refused %d", served.Load(), refused.Load())
		}
	})
}

func TestSplitBudgetLeavesRoomForTheCollector(t *testing.T) {
	for _, total := range []int64{MinMemoryBytes, 1 << 30, MemoryBudget()} {
		b := SplitBudget(total, 0)
		if b.Cache <= 0 || b.Gate <= b.Cache || b.Cache+b.Gate >= b.Runtime || b.Runtime >= total {
			t.Errorf("SplitBudget(%d) = %+v", total, b)
		}
		if own := SplitBudget(total, mib); own.Cache != mib || own.Gate != b.Gate+b.Cache-mib {
			t.Errorf("with a cache of 1 MiB: %+v", own)
		}
	}
}
