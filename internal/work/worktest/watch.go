//go:build unix

// Package worktest measures, for benchmarks, how long a computation takes to notice that it is cancelled.
package worktest

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"time"
)

// Watch reports the most CPU time that run goes without looking at its context, and fails past the limit. It cancels
// a run that outlasts its patience, so the way out of a long stage is watched too.
func Watch(b *testing.B, limit time.Duration, run func(context.Context) error) {
	const patience = time.Minute
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // so that one worker's looks cannot hide another's lack of them
	w := &watched{Context: context.Background()}
	for b.Loop() {
		runtime.GC()
		began := cpuTime()
		w.last, w.lastCallers, w.deadline = began, callers{}, began+patience
		if err := run(w); errors.Is(err, context.DeadlineExceeded) {
			b.Logf("cancelled after %v, so its later steps were not watched", patience)
		} else if err != nil {
			b.Fatal(err)
		}
		_ = w.Err()
		b.ReportMetric((cpuTime() - began).Seconds(), "cpu-s")
	}
	b.ReportMetric(w.longest.Seconds(), "longest-s")
	if w.longest > limit {
		b.Errorf("cannot be cancelled for %v, from%v\nto%v", w.longest, w.from, w.to)
	} else if testing.Verbose() {
		b.Logf("the longest wait is from%v\nto%v", w.from, w.to)
	}
}

// watched is a context that finds the most CPU time between two looks at its error, and who took them.
type watched struct {
	context.Context
	mutex         sync.Mutex
	deadline      time.Duration
	last, longest time.Duration
	lastCallers   callers
	from, to      callers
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

type callers [8]uintptr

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
