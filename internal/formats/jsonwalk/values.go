package jsonwalk

import (
	"bytes"
	"context"
	"math"
	"regexp"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
)

// Matrix reads rows of numbers, all of one length. A null becomes NaN.
func Matrix(ctx context.Context, data []byte, field string, l text.Limits) (*mat.Dense, error) {
	var m *mat.Dense
	err := Read(ctx, data, field, func(r *Reader) (err error) {
		m, err = r.Matrix(l, true)
		return err
	})
	return m, err
}

// Names reads a list of node names. Integers become their decimal text.
func Names(data []byte, field string) ([]string, error) {
	var names []string
	err := Read(context.Background(), data, field, func(r *Reader) (err error) {
		names, err = r.Names(text.Limits{})
		return err
	})
	return names, err
}

// Names reads a list of node names.
func (r *Reader) Names(l text.Limits) ([]string, error) {
	names := []string{}
	_, err := r.Array("a list of node names", func(i int) error {
		name, err := r.Name()
		if err != nil {
			return err
		}
		names = append(names, string(name))
		return l.CheckNodes(i + 1)
	})
	return names, err
}

// Labels reads a list of strings and numbers, each as it is written.
func (r *Reader) Labels(l text.Limits) ([]string, error) {
	labels := []string{}
	_, err := r.Array("a list of times", func(i int) error {
		if kind := r.PeekKind(); kind != '"' && kind != '0' {
			return r.unexpected(`a time, such as "2025-03-01T06:00:00Z"`)
		}
		label, err := r.TokenText()
		if err != nil {
			return err
		}
		labels = text.Push(labels, label)
		return l.CheckCells(i+1, 1)
	})
	return labels, err
}

// Row appends a list of numbers to values. If nulls is set, a null becomes NaN.
func (r *Reader) Row(values []float64, l text.Limits, nulls bool) ([]float64, error) {
	_, err := r.Array("a row of numbers, such as [1.5, 2]", func(int) (err error) {
		x := math.NaN()
		if nulls && r.PeekKind() == 'n' {
			err = r.Token()
		} else {
			x, err = r.Number()
		}
		if err != nil {
			return err
		}
		values = text.Push(values, x)
		return l.CheckCells(1, len(values))
	})
	return values, err
}

// Matrix reads rows of numbers, all of one length.
func (r *Reader) Matrix(l text.Limits, nulls bool) (*mat.Dense, error) {
	var values []float64
	columns := 0
	rows, err := r.Array("a list of rows, such as [[1, 2], [3, 4]]", func(i int) (err error) {
		if values, err = r.Row(values, l, nulls); err != nil {
			return err
		}
		if i == 0 {
			columns = len(values)
		}
		if length := len(values) - i*columns; length != columns {
			return fault.Invalid("", "this row has %d values, but the first has %d; give every row the same length",
				length, columns)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(values) == 0 {
		return nil, fault.Invalid("", "there are no values; give at least one row with one number")
	}
	return mat.NewDense(rows, columns, values), nil
}

var jsonStart = regexp.MustCompile(`^\s*(//.*\s*)*(\{\s*(["'}/]|$)|\[\s*([\]{]|\[\s*([-\d"\[\]]|null|NaN)))`)

// IsJSON reports whether a file starts as JSON does, and not as a table with a bracket in its first cell.
func IsJSON(f *text.File) bool { return jsonStart.Match(f.Start()) }

// FixPython rewrites what Python's json module writes and JSON lacks: NaN becomes null,
// and Infinity a number that is too large.
func FixPython(f *text.File) {
	if !IsJSON(f) || !bytes.Contains(f.Data, []byte("NaN")) && !bytes.Contains(f.Data, []byte("Infinity")) {
		return
	}
	fixed, quoted := make([]byte, 0, len(f.Data)+len(f.Data)/4+1), false
	for rest := f.Data; len(rest) > 0; {
		taken, text := 1, rest[:1]
		switch {
		case quoted && rest[0] == '\\' && len(rest) > 1:
			taken, text = 2, rest[:2]
		case rest[0] == '"':
			quoted = !quoted
		case !quoted && bytes.HasPrefix(rest, []byte("NaN")):
			taken, text = len("NaN"), []byte("null")
		case !quoted && bytes.HasPrefix(rest, []byte("Infinity")):
			taken, text = len("Infinity"), []byte("1e999")
		}
		fixed, rest = append(fixed, text...), rest[taken:]
	}
	f.Data = fixed
}
