//go:build unix

package criterion

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"time"

	"graphpsd/internal/graph"
	"graphpsd/internal/model"
)

// watched is a context that finds the most CPU time between two looks at its error, and who took them.
// It ends at a deadline in CPU time, so the way out of a long stage is watched too.
type watched struct {
	context.Context
	mutex         sync.Mutex
	deadline      time.Duration
	last, longest time.Duration
	lastCallers   callers
	from, to      callers
}

type callers [6]uintptr

func (c callers) String() (names string) {
	for frames, more := runtime.CallersFrames(c[:]), true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		names += "\n\t" + frame.Function
	}
	return names
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func (w *watched) Err() error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	var here callers
	runtime.Callers(2, here[:])
	now := cpuTime()
	if now-w.last > w.longest {
		w.longest, w.from, w.to = now-w.last, w.lastCallers, here
	}
	w.last, w.lastCallers = now, here
	if now > w.deadline {
		return context.DeadlineExceeded
	}
	return nil
}

// watch runs a stage, and fails if it goes a second of CPU time without looking at its context.
func watch(b *testing.B, stage string, run func(context.Context) error) {
	const patience = 10 * time.Second
	w := &watched{Context: context.Background(), last: cpuTime(), deadline: cpuTime() + patience}
	if err := run(w); err != nil && !errors.Is(err, context.DeadlineExceeded) {
		b.Fatal(err)
	}
	_ = w.Err()
	if b.ReportMetric(w.longest.Seconds(), stage+"-s"); w.longest > time.Second {
		b.Errorf("%s cannot be cancelled for %v, from%v\nto%v", stage, w.longest, w.from, w.to)
	}
}

// BenchmarkCancellation reports how long each stage of a design on a million nodes can take to notice that it is
// cancelled. It uses one thread, so that one worker's looks cannot hide another's lack of them.
func BenchmarkCancellation(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	const n = 1_000_000
	for name, spec := range map[string]func() *graph.Spec{
		"sensor": func() *graph.Spec {
			return &graph.Spec{Generate: &graph.Generator{Kind: "sensor", NumNodes: n}}
		},
		"small-world": func() *graph.Spec { return attachmentSpec(n) },
	} {
		b.Run(name, func(b *testing.B) {
			given := spec()
			for b.Loop() {
				watchDesigns(b, given)
			}
		})
	}
}

func watchDesigns(b *testing.B, given *graph.Spec) {
	spec := model.Spec{Shift: graph.Laplacian, Order: 12}
	watch(b, "graph", func(ctx context.Context) (err error) {
		spec.Graph, _, err = graph.Build(ctx, given)
		return err
	})
	var m *model.Vertex
	watch(b, "model", func(ctx context.Context) (err error) {
		m, err = model.NewVertex(ctx, spec)
		return err
	})
	for _, criterion := range []string{"logdet", "smooth", "reconstruction"} {
		watch(b, criterion, func(ctx context.Context) error {
			o := Options{Criterion: criterion}
			o.K = 20
			_, err := Design(ctx, m, o)
			return err
		})
	}
}

// attachmentSpec lists edges by name, as a file does. Each node links to three earlier ones, chosen by their degrees.
func attachmentSpec(n int) *graph.Spec {
	random, edges := rand.New(rand.NewPCG(1, 2)), &graph.EdgeList{}
	ends := []int32{0}
	for i := range n {
		node := edges.Node(fmt.Sprint("node", i))
		for range 3 {
			other := ends[random.IntN(len(ends))]
			edges.Link(node, other, 1)
			ends = append(ends, node, other)
		}
	}
	return &graph.Spec{Edges: edges}
}
