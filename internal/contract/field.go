package contract

import (
	"context"
	"slices"

	"graphpsd/internal/engine"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/readings"
)

// Field describes one field of an operation.
type Field struct {
	Name    string
	Boolean bool     // it is true or false
	File    bool     // it may be given as a file
	Options []string // of the file; each is a field of its own, named Name.option

	// decode stores a value in the request. It is nil for the graph and the tables, which plan reads.
	decode func(ctx context.Context, v value) error
}

// plain is a field that leaves its target as it is when left out.
func plain[T any](name string, target *T, parse parser[T]) Field {
	_, isBoolean := any(parse).(parser[bool])
	return Field{Name: name, Boolean: isBoolean, decode: func(_ context.Context, v value) (err error) {
		*target, err = parse(v)
		return err
	}}
}

// optional is a field whose target stays nil when it is left out, so that a zero can be told from none.
func optional[T any](name string, target **T, parse parser[T]) Field {
	parsed := new(T)
	return plain(name, parsed, func(v value) (T, error) {
		*target = parsed
		return parse(v)
	})
}

// withSetting returns the fields that all operations share, followed by an operation's own.
func withSetting(s *engine.Setting, own ...Field) []Field {
	return append(append(graphFields(), plain("shift", &s.Shift, word), plain("domain", &s.Domain, word)), own...)
}

// The options of each kind of file. They are found once, since every request lists its fields.
var (
	graphOptions   = graphfile.OptionNames()
	stationOptions = graphfile.StationOptionNames()
	tableOptions   = slices.Clip(readings.OptionNames()) // so that to append is to copy
)
