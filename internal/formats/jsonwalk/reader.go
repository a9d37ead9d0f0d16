// Package jsonwalk walks JSON without building a tree, so that memory stays in proportion to the result.
package jsonwalk

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/unicode/norm"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
)

// Reader walks a JSON text without building a tree. Its errors name the
// element at fault relative to the value being read; each enclosing array and
// object adds its own step on the way out, so the path costs nothing until then.
type Reader struct {
	*jsontext.Decoder
	data     []byte
	progress text.Progress
	scratch  []byte // the last name read

	counted, newlines int // for Line: an offset, and the line ends before it
}

// NewReader returns a reader at the start of data.
func NewReader(ctx context.Context, data []byte) *Reader {
	// A bytes.Buffer is read in place. Repeated fields are refused by object, by name.
	return &Reader{Decoder: jsontext.NewDecoder(bytes.NewBuffer(data), jsontext.AllowDuplicateNames(true)), data: data,
		progress: text.NewProgress(ctx, data)}
}

// Read runs read on the one value that data must hold.
func Read(ctx context.Context, data []byte, field string, read func(*Reader) error) error {
	r := NewReader(ctx, data)
	if err := read(r); err != nil {
		return r.within(err, field)
	}
	end := int(r.InputOffset())
	if rest := bytes.TrimSpace(data[end:]); len(rest) > 0 {
		return fault.Invalid(field, "line %d: text follows the end of the JSON; send one object or list",
			text.LineAt(data, end+bytes.Index(data[end:], rest[:1])))
	}
	return nil
}

// within places an error inside a field, and turns one of syntax into a fault that says where it is.
func (r *Reader) within(err error, field string) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		err = fault.Invalid("", "the JSON ends too soon; send all of it")
	} else if e, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		at := min(int(e.ByteOffset), len(r.data))
		err = fault.Invalid("", "the JSON is malformed at line %d, column %d (%v); "+
			"JSON has no comments, trailing commas, NaN or Infinity, so write null for a missing reading",
			text.LineAt(r.data, at), at-bytes.LastIndexByte(r.data[:at], '\n'), e.Err)
	}
	return fault.Within(err, field)
}

// Each visits the members of the object that data holds, or the unnamed items of its list, without copying
// them. It leaves nulls and repeated names to visit.
func Each(data []byte, visit func(name string, value []byte) error) error {
	return Read(context.Background(), data, "", func(r *Reader) error {
		return r.items(func(name string) error {
			value, err := r.ReadValue()
			if err != nil {
				return r.within(err, fault.Clip(name))
			}
			end := int(r.InputOffset())
			return visit(name, data[end-len(value):end:end])
		})
	})
}

// items calls visit before each value of the list or object that comes next. In a list the key is "".
func (r *Reader) items(visit func(key string) error) error {
	closing := jsontext.Kind(']')
	if r.PeekKind() == '{' {
		closing = '}'
	}
	err := r.Token()
	for err == nil && r.PeekKind() != closing {
		var key string
		if closing == '}' {
			key, err = r.TokenText()
		}
		if err == nil {
			err = visit(key)
		}
	}
	if err != nil {
		return err
	}
	return r.Token()
}

// TokenText reads a string, a number or a literal as text.
func (r *Reader) TokenText() (string, error) {
	token, err := r.ReadToken()
	return token.String(), err
}

// Token passes over one token.
func (r *Reader) Token() error {
	if _, err := r.ReadToken(); err != nil {
		return err
	}
	return r.progress.At(int(r.InputOffset()))
}

// unexpected refuses the next value, which is not what was wanted.
func (r *Reader) unexpected(want string) error {
	kind := r.PeekKind()
	got, err := r.TokenText()
	if err != nil {
		return err
	}
	switch got = fault.Clip(got); kind {
	case '{':
		got = "an object"
	case '[':
		got = "a list"
	case '"':
		got = "the string " + strconv.Quote(got)
	}
	return fault.Invalid("", "expected %s, but found %s", want, got)
}

// Array calls element for each item of a list, and returns their number. It has its own loop, since
// a second call for every item slows down a list of edges measurably.
func (r *Reader) Array(want string, element func(i int) error) (n int, err error) {
	if r.PeekKind() != '[' {
		return 0, r.unexpected(want)
	}
	if err := r.Token(); err != nil {
		return 0, err
	}
	for ; r.PeekKind() != ']'; n++ {
		if err := element(n); err != nil {
			if fault.Is(err, fault.KindTooLarge) { // a limit is passed by the whole list
				return 0, err
			}
			return 0, r.within(err, fmt.Sprintf("[%d]", n))
		}
	}
	return n, r.Token()
}

// Object calls member for each field that is not null. With a list of known
// fields it refuses all others, and repeats.
func (r *Reader) Object(want string, known []string, member func(key string) error) error {
	if r.PeekKind() != '{' {
		return r.unexpected(want)
	}
	var seen []string
	return r.items(func(key string) error {
		switch {
		case known == nil:
		case !slices.Contains(known, key):
			return fault.Unknown("field", key, known)
		case slices.Contains(seen, key):
			return fault.Invalid(key, "the field is given twice; give it once")
		default:
			seen = append(seen, key)
		}
		if r.PeekKind() == 'n' {
			return r.within(r.Token(), fault.Clip(key))
		}
		return r.within(member(key), fault.Clip(key))
	})
}

// Skip passes over the next value.
func (r *Reader) Skip() error {
	for depth := r.StackDepth(); ; {
		if err := r.Token(); err != nil {
			return err
		}
		if r.StackDepth() > text.MaxDepth {
			return text.TooDeep(r.Line())
		}
		if r.StackDepth() <= depth {
			return nil
		}
	}
}

// scalar returns the text of the next value, which must be of the given kind.
func (r *Reader) scalar(kind jsontext.Kind, want string) ([]byte, error) {
	if r.PeekKind() != kind {
		return nil, r.unexpected(want)
	}
	value, err := r.ReadValue()
	if err != nil {
		return nil, err
	}
	return value, r.progress.At(int(r.InputOffset()))
}

// Number reads a finite number.
func (r *Reader) Number() (float64, error) {
	text, err := r.scalar('0', "a number")
	if err != nil {
		return 0, err
	}
	x, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return 0, fault.Invalid("", "%s is too large for a 64-bit float; rescale the values", fault.Clip(string(text)))
	}
	return x, nil
}

// Integer reads an integer from low to high.
func (r *Reader) Integer(low, high uint64) (uint64, error) {
	want := fmt.Sprintf("a whole number from %d to %d", low, high)
	data, err := r.scalar('0', want)
	if err != nil {
		return 0, err
	}
	digits, _ := text.WholeNumber(string(data))
	n, err := strconv.ParseUint(digits, 10, 64)
	if err != nil || n < low || n > high {
		return 0, fault.Invalid("", "expected %s, but found %s", want, fault.Clip(string(data)))
	}
	return n, nil
}

// Text reads a string.
func (r *Reader) Text() (string, error) {
	if r.PeekKind() != '"' {
		return "", r.unexpected("a string")
	}
	return r.TokenText()
}

// Name reads a node's name, which stays valid until the next call.
func (r *Reader) Name() ([]byte, error) {
	const want = "a node's name (a string or an integer)"
	if r.PeekKind() == '"' {
		quoted, err := r.scalar('"', want)
		if err != nil {
			return nil, err
		}
		if r.scratch, err = jsontext.AppendUnquote(r.scratch[:0], quoted); err != nil {
			return nil, err
		}
		return norm.NFC.Bytes(r.scratch), nil // as NodeName does
	}
	data, err := r.scalar('0', want)
	if err != nil || text.AllDigits(data) {
		return data, err
	}
	digits, ok := text.WholeNumber(string(data))
	if !ok {
		return nil, fault.Invalid("", "expected %s, but found %s; put it in quotes if it is a name",
			want, fault.Clip(string(data)))
	}
	return []byte(digits), nil
}

// Line returns the current line. It counts only since its last call, so that all calls take linear time.
func (r *Reader) Line() int {
	offset := int(r.InputOffset())
	r.newlines += bytes.Count(r.data[r.counted:offset], []byte{'\n'})
	r.counted = offset
	return 1 + r.newlines
}
