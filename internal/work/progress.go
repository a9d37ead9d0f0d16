package work

import "context"

// Progress says how far a named stage has come.
type Progress struct {
	Stage string `json:"stage"`
	Done  int    `json:"done"`
	Total int    `json:"total"`
}

type listenerKey struct{}

// WithListener returns a context whose progress reports go to listen, which
// must be quick and safe for concurrent use.
func WithListener(ctx context.Context, listen func(Progress)) context.Context {
	return context.WithValue(ctx, listenerKey{}, listen)
}

// Report tells the context's listener, if any, of progress. It returns the
// context's error, so that one call in a loop also makes the loop cancellable.
func Report(ctx context.Context, stage string, done, total int) error {
	if listen, ok := ctx.Value(listenerKey{}).(func(Progress)); ok {
		listen(Progress{Stage: stage, Done: done, Total: total})
	}
	return ctx.Err()
}

// Silent hides the progress of a step within a stage that reports its own.
func Silent(ctx context.Context) context.Context { return WithListener(ctx, func(Progress) {}) }
