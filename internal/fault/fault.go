// Package fault holds the one error type and the one warning type that reach
// clients. Their messages name the cause and the remedy, in the client's terms.
package fault

import (
	"errors"
	"fmt"
)

// Kind says who can put an error right. The HTTP layer maps it to a status.
type Kind string

// The kinds of error.
const (
	KindInternal     Kind = "internal"     // a defect of ours
	KindInvalid      Kind = "invalid"      // the input is wrong
	KindUnauthorized Kind = "unauthorized" // no valid token
	KindForbidden    Kind = "forbidden"    // a foreign origin or host
	KindNotFound     Kind = "not_found"    // an unknown id
	KindTooLarge     Kind = "too_large"    // past a size limit
	KindUncomputable Kind = "uncomputable" // valid, but without an answer that we can give
	KindBusy         Kind = "busy"         // no room now; the same request may succeed later
	KindUnavailable  Kind = "unavailable"  // stopping, or the store is unreachable
	KindStorageFull  Kind = "storage_full" // the store has no space left
)

// Error is an error fit to show to a client.
// A failed job stores it as JSON, so the tags and the kinds must not change.
type Error struct {
	Kind   Kind   `json:"kind"`
	Code   string `json:"code"`           // stable, in snake_case
	Field  string `json:"field,omitzero"` // the request field at fault, such as "graph.edges[3]"; may be empty
	Detail string `json:"detail"`         // the cause, then the remedy
	Hint   Hint   `json:"-"`
}

func (e *Error) Error() string {
	if e.Field == "" {
		return e.Detail
	}
	return e.Field + ": " + e.Detail
}

// New returns an error with a formatted detail.
func New(kind Kind, code, field, format string, args ...any) error {
	return &Error{Kind: kind, Code: code, Field: field, Detail: fmt.Sprintf(format, args...)}
}

// Invalid reports wrong input in a field.
func Invalid(field, format string, args ...any) error {
	return New(KindInvalid, "invalid_input", field, format, args...)
}

// TooLarge reports input past a size limit.
func TooLarge(field, format string, args ...any) error {
	return New(KindTooLarge, "too_large", field, format, args...)
}

// Uncomputable reports valid input for which there is no answer.
func Uncomputable(code, field, format string, args ...any) error {
	return New(KindUncomputable, code, field, format, args...)
}

// As returns the Error in err's chain, or nil.
func As(err error) *Error {
	e, _ := errors.AsType[*Error](err)
	return e
}

// Is reports whether err's chain holds an Error of the given kind.
func Is(err error, kind Kind) bool {
	e := As(err)
	return e != nil && e.Kind == kind
}

// Within returns err with its field placed inside a parent: "knn" within "graph"
// is "graph.knn", and "[3]" within "edges" is "edges[3]". Other errors pass unchanged,
// as do those of a busy or unavailable server, which are no field's fault.
func Within(err error, parent string) error {
	e := As(err)
	if e == nil || parent == "" || e.Kind == KindBusy || e.Kind == KindUnavailable {
		return err
	}
	nested := *e
	if e.Field != "" && e.Field[0] != '[' {
		parent += "."
	}
	nested.Field = parent + e.Field
	return &nested
}
