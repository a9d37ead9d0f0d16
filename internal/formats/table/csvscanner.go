package table

import (
	"cmp"
	"math/bits"
	"strings"
	"unsafe"

	"graphpsd/internal/formats/text"
)

// Scanner splits delimited text into rows. Unlike encoding/csv it allocates nothing per row,
// splits at runs of spaces, and allows spaces around quotes.
type Scanner struct {
	text      string
	at        Place
	delimiter byte // ' ' stands for any run of spaces and tabs
	comments  bool
	limits    text.Limits
	progress  text.Progress
}

// NewScanner returns a scanner at the start of a file.
func NewScanner(f *text.File, delimiter byte) *Scanner {
	content := unsafe.String(unsafe.SliceData(f.Data), len(f.Data)) //nolint:gosec // Data is never written to
	return &Scanner{text: content, at: Place{0, 1}, delimiter: delimiter, comments: true,
		limits: f.Limits, progress: text.NewProgress(f.Ctx, f.Data)}
}

// AtEnd reports whether all of the text has been read.
func (s *Scanner) AtEnd() bool { return s.at.Offset == len(s.text) }

// Next reads the next row that is not blank into r, and reuses its cells. It does not split a comment.
func (s *Scanner) Next(r *Row) (bool, error) {
	for r.AfterBlank, r.AfterEmpty = false, false; !s.AtEnd(); r.AfterBlank = true {
		if err := s.progress.At(s.at.Offset); err != nil {
			return false, err
		}
		r.Place, r.Cells, r.Comment, r.Quoted = s.at, r.Cells[:0], "", s.text[s.at.Offset] == '"'
		s.skipPadding()
		if s.comments && isComment(s.text[s.at.Offset:]) {
			r.Comment = s.restOfLine()
		} else if err := s.split(r); err != nil {
			return false, err
		}
		s.passLineEnd()
		if r.End = s.at; UsedWidth(r.Cells) > 0 || r.Comment != "" {
			return true, nil
		}
		r.AfterEmpty = r.AfterEmpty || len(r.Cells) > 1 || r.Quoted
	}
	return false, nil
}

// isComment tells a comment from a row that starts with a spreadsheet's error value.
func isComment(line string) bool {
	if line == "" || line[0] != '#' && line[0] != '%' {
		return false
	}
	for _, value := range []string{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"} {
		if strings.HasPrefix(line, value) {
			return false
		}
	}
	return true
}

func (s *Scanner) skipPadding() {
	i := s.at.Offset
	for i < len(s.text) && (s.text[i] == ' ' || s.text[i] == '\t' && s.delimiter != '\t') {
		i++
	}
	s.at.Offset = i
}

func (s *Scanner) atLineEnd() bool { return s.AtEnd() || s.text[s.at.Offset] == '\n' }

func (s *Scanner) passLineEnd() { s.at = Place{min(s.at.Offset+1, len(s.text)), s.at.Line + 1} }

func (s *Scanner) restOfLine() string {
	line, _, _ := strings.Cut(s.text[s.at.Offset:], "\n")
	s.at.Offset += len(line)
	return text.Trim(line)
}

// split reads cells up to the end of the line.
func (s *Scanner) split(r *Row) error {
	const checkEvery = 1024 // cells: a very long row, too, must meet the limit and notice cancellation
	if s.splitPlain(r) {
		return s.limits.CheckCells(1, len(r.Cells))
	}
	for {
		var cell string
		switch rest := s.text[s.at.Offset:]; {
		case rest == "":
		case rest[0] == '"':
			var err error
			if cell, err = s.quotedCell(); err != nil {
				return err
			}
		case len(r.Cells) == 2 && IsDictionary(rest):
			cell = s.restOfLine()
		case s.comments && s.delimiter == ' ' && strings.HasPrefix(rest, "# "):
			s.restOfLine()
			return nil
		default:
			cell = s.plainCell()
		}
		if r.Cells = text.Push(r.Cells, text.Trim(cell)); len(r.Cells)%checkEvery == 0 {
			if err := cmp.Or(s.limits.CheckCells(1, len(r.Cells)), s.progress.At(s.at.Offset)); err != nil {
				return err
			}
		}
		if s.skipPadding(); s.atLineEnd() {
			return nil
		}
		if s.delimiter != ' ' {
			s.at.Offset++
			s.skipPadding()
		}
	}
}

// splitPlain is split for the usual line: one without quotes or a dictionary, and short enough to need no checks.
// It looks at eight bytes at a time, and at single ones only where they end a cell or are unusual.
func (s *Scanner) splitPlain(r *Row) bool {
	const maxBytes, word = 1 << 20, 8
	line := s.text[s.at.Offset:min(len(s.text), s.at.Offset+maxBytes)]
	cells, start, padded := r.Cells, 0, false
	for at := 0; at+word <= len(line) && s.delimiter != ' '; at += word {
		w := text.Word(line[at:])
		for found := w.Equal(s.delimiter) | w.Below('#') | w.Equal('{') | w.NotASCII(); found != 0; found &= found - 1 {
			i := at + bits.TrailingZeros64(found)/word
			switch c := line[i]; c {
			case s.delimiter, '\n':
				cell := line[start:i]
				if padded {
					cell, padded = text.Trim(cell), false
				}
				if cells, start = text.Push(cells, cell), i+1; c == '\n' {
					r.Cells, s.at.Offset = cells, s.at.Offset+i
					return true
				}
			case '"', '{':
				return false
			default:
				padded = true
			}
		}
	}
	return false
}

// IsDictionary recognises the attributes that NetworkX writes after an edge.
func IsDictionary(text string) bool {
	return strings.HasPrefix(text, "{}") || strings.HasPrefix(text, "{'")
}

func (s *Scanner) endsCell(c byte) bool {
	return c == s.delimiter || c == '\n' || c == '\t' && s.delimiter == ' '
}

func (s *Scanner) plainCell() string {
	start, end := s.at.Offset, s.at.Offset
	for end < len(s.text) && !s.endsCell(s.text[end]) {
		end++
	}
	s.at.Offset = end
	return s.text[start:end]
}

// quotedCell reads a cell in double quotes, in which a quote is written twice.
func (s *Scanner) quotedCell() (string, error) {
	start := s.at
	end := start.Offset + 1
	for {
		i := strings.IndexByte(s.text[end:], '"')
		if i < 0 {
			return "", text.InvalidAt(start.Line, "", "a double quote opens a cell and is never closed; close it or remove it")
		}
		if end += i + 1; end == len(s.text) || s.text[end] != '"' {
			break
		}
		end++
	}
	cell := s.text[start.Offset+1 : end-1]
	s.at = Place{end, start.Line + strings.Count(cell, "\n")}
	if s.skipPadding(); s.atLineEnd() || s.text[s.at.Offset] == s.delimiter || s.delimiter == ' ' && s.at.Offset > end {
		return strings.ReplaceAll(cell, `""`, `"`), nil
	}
	if s.at.Line > start.Line || strings.IndexByte(cell, s.delimiter) >= 0 {
		return "", text.InvalidAt(start.Line, "",
			"text follows a cell's closing quote; put the whole cell in double quotes, and write each quote in it twice")
	}
	s.at = start // the quotes are part of the text, as in "Big" Lake
	return s.plainCell(), nil
}
