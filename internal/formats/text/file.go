// Package text opens a user's file: it undoes gzip, decodes the charset, holds the limits, and records the
// choices made in reading it. It also knows how a node's name may be spelt.
package text

import (
	"bytes"
	"context"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"graphpsd/internal/fault"
)

// File is a file being read, and the record of the choices made in reading it.
type File struct {
	Ctx      context.Context
	Data     []byte // after Decode, UTF-8 with \n line ends; it may be the caller's, so it is never written to
	Limits   Limits
	guessed  bool // the encoding is a guess
	notes    []string
	warnings fault.Warnings
}

// Decode turns the file's bytes into UTF-8 with \n line ends. Encoding is the option's value, or "".
func (f *File) Decode(encoding string) error {
	if err := refuseBinary(f.Data); err != nil {
		return err
	}
	text, err := f.toUTF8(f.Data, encoding)
	if f.Data = withoutFence(withPlainLineEnds(text)); err == nil && len(bytes.TrimSpace(f.Data)) == 0 {
		return fault.WithHint(fault.Invalid("", "the file is empty; check the export"), fault.HintEmptyFile)
	}
	return err
}

// Start returns enough of the file to recognise it by, also after some lines of comments.
func (f *File) Start() []byte { return f.Data[:min(len(f.Data), 8<<10)] }

// withPlainLineEnds turns CRLF and CR into LF, and drops the end mark of DOS.
func withPlainLineEnds(text []byte) []byte {
	text = bytes.TrimSuffix(text, []byte{0x1a})
	if bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	plain := make([]byte, 0, len(text))
	for {
		line, rest, found := bytes.Cut(text, []byte{'\r'})
		if plain = append(plain, line...); !found {
			return plain
		}
		if text = rest; len(rest) == 0 || rest[0] != '\n' {
			plain = append(plain, '\n')
		}
	}
}

// withoutFence drops a Markdown code fence around the text. Lines keep their numbers.
func withoutFence(text []byte) []byte {
	fence := []byte("```")
	inner, closed := bytes.CutSuffix(bytes.TrimRight(text, " \n"), fence)
	if start := bytes.IndexByte(inner, '\n'); closed && start >= 0 && bytes.HasPrefix(text, fence) {
		return inner[start:]
	}
	return text
}

// Note records a choice for the report.
func (f *File) Note(format string, args ...any) {
	f.notes = append(f.notes, fmt.Sprintf(format, args...))
}

// Warn adds a warning.
func (f *File) Warn(code, format string, args ...any) { f.warnings.Add(code, format, args...) }

// NoteFirst records what the file is, which opens the report.
func (f *File) NoteFirst(format string, args ...any) {
	f.notes = slices.Insert(f.notes, 0, fmt.Sprintf(format, args...))
}

// Report tells the client how the file in a field was read, and warns of the given options that do not apply.
func (f *File) Report(field, format string, given, apply []string) (Report, fault.Warnings) {
	for _, option := range given {
		if !slices.Contains(apply, option) {
			f.Warn("ignored_option", "The option %s had no effect on a file that was read as %s.", option, format)
		}
	}
	return Report{Field: field, Format: format, Description: strings.Join(f.notes, "; ") + "."}, f.warnings
}

// InvalidAt reports an error in a line. The field is the option that resolves it, if any.
func InvalidAt(line int, field, format string, args ...any) error {
	return fault.Invalid(field, "line %d: %s", line, fmt.Sprintf(format, args...))
}

// CodeAmbiguous is the code of the errors that Ambiguous returns.
const CodeAmbiguous = "ambiguous_file"

// Ambiguous reports a line that can be read in two ways, and the option that resolves it.
func Ambiguous(line int, option, format string, args ...any) error {
	return fault.New(fault.KindInvalid, CodeAmbiguous, option, "line %d: %s", line, fmt.Sprintf(format, args...))
}

// LineAt returns the number of the line that holds an offset.
func LineAt(text []byte, offset int) int {
	return 1 + bytes.Count(text[:min(offset, len(text))], []byte{'\n'})
}

// XMLAttribute returns the value of an element's attribute, or "".
func XMLAttribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// Push is append with doubling: on large slices append grows by a quarter, and
// so copies, and leaves as garbage, five times what it keeps.
func Push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = append(make([]T, 0, max(8, 2*len(list))), list...)
	}
	return append(list, item)
}

// Report tells the client how a file was read.
type Report struct {
	Field       string `json:"field"`       // graph, snapshots or covariance
	Format      string `json:"format"`      // a value of the format or layout option
	Description string `json:"description"` // every choice that was made, in words
}

// EncodingHint returns a sentence for a message about odd text, if the encoding is a guess.
func (f *File) EncodingHint() string {
	if f.guessed {
		return " The file is not UTF-8; if its text looks wrong, set the encoding option."
	}
	return ""
}
