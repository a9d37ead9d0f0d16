package store

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"

	"graphpsd/internal/work"
)

// flights lets concurrent callers share one computation. Unlike singleflight, it
// passes progress to every caller, and stops when the last one leaves.
//
// The computation has no account of its own. Each caller reserves its whole cost
// before joining, and the last to leave waits until it has stopped, so the memory
// is covered at every moment, whoever leaves first.
type flights struct {
	mu    sync.Mutex
	byKey map[string]*flight
}

type flight struct {
	cancel context.CancelFunc
	done   chan struct{}
	result lookup // set before done closes

	// Guarded by flights.mu.
	callers  map[*context.Context]bool
	progress work.Progress
}

// do returns what run returns, and whether another caller had started it.
func (fs *flights) do(ctx context.Context, key string, run func(context.Context) lookup) (out lookup, joined bool) {
	fs.mu.Lock()
	f, joined := fs.byKey[key]
	if !joined {
		f = fs.launch(key, run)
	}
	f.callers[&ctx] = true
	if f.progress.Stage != "" {
		relay(ctx, f.progress)
	}
	fs.mu.Unlock()

	select {
	case <-f.done:
		return f.result, joined
	case <-ctx.Done():
	}
	fs.mu.Lock()
	delete(f.callers, &ctx)
	last := len(f.callers) == 0
	if last {
		fs.forget(key, f)
	}
	fs.mu.Unlock()
	if last {
		f.cancel()
		<-f.done
	}
	return lookup{err: ctx.Err()}, joined
}

// launch starts a flight. The caller holds fs.mu.
func (fs *flights) launch(key string, run func(context.Context) lookup) *flight {
	ctx, cancel := context.WithCancel(context.Background())
	f := &flight{cancel: cancel, done: make(chan struct{}), callers: map[*context.Context]bool{}}
	if fs.byKey == nil {
		fs.byKey = map[string]*flight{}
	}
	fs.byKey[key] = f
	ctx = work.WithListener(ctx, func(p work.Progress) {
		fs.mu.Lock()
		defer fs.mu.Unlock()
		f.progress = p
		for caller := range f.callers {
			relay(*caller, p)
		}
	})
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				f.result = lookup{err: fmt.Errorf("panic in a shared computation: %v\n%s", cause, debug.Stack())}
			}
			fs.mu.Lock()
			fs.forget(key, f)
			fs.mu.Unlock()
			cancel()
			close(f.done)
		}()
		f.result = run(ctx)
	}()
	return f
}

// forget keeps new callers from joining f. The caller holds fs.mu.
func (fs *flights) forget(key string, f *flight) {
	if fs.byKey[key] == f {
		delete(fs.byKey, key)
	}
}

// relay passes progress on. It drops the context's error, which the caller's own select sees.
func relay(ctx context.Context, p work.Progress) { _ = work.Report(ctx, p.Stage, p.Done, p.Total) }
