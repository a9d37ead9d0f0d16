package history

import (
	"context"

	"graphpsd/internal/work"
)

// Recipe says how to learn a value from a record, and how to keep it, so that a cache can share it.
type Recipe[T any] struct {
	// Variant names all that the value depends on beside the record's Origin: its graph, the shift, the domain,
	// the method's version.
	Variant string
	Bytes   int64     // bounds the value in memory, and also its encoding
	Cost    work.Cost // of Learn, with the value
	// Learn may serve several requests and outlive the first. Its context has no account, so Cost covers all of it.
	Learn  func(context.Context) (T, error)
	Encode func(T) ([]byte, error)
	Decode func([]byte) (T, error)
}

// Untyped hides the value's type, which the method of an interface cannot take as a parameter.
func (r Recipe[T]) Untyped() Recipe[any] {
	return Recipe[any]{
		Variant: r.Variant, Bytes: r.Bytes, Cost: r.Cost,
		Learn:  func(ctx context.Context) (any, error) { return r.Learn(ctx) },
		Encode: func(value any) ([]byte, error) { return r.Encode(value.(T)) },
		Decode: func(data []byte) (any, error) { return r.Decode(data) },
	}
}
