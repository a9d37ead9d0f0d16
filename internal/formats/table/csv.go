package table

import (
	"bytes"
	"iter"
	"regexp"
	"strings"

	"graphpsd/internal/formats/text"
)

// excelHint is the first line by which a file tells Excel its delimiter.
var excelHint = regexp.MustCompile(`^"?(?i:sep)=([,;\t| ])"?[,;]*\n`)

func openCSV(f *text.File, o Options) (Source, error) {
	s := NewScanner(f, o.delimiter)
	end := bytes.IndexAny(f.Start(), ",;\t\n")
	startsWithName := end > 0 && o.IsName != nil && isComment(s.text[:end]) && o.IsName(s.text[:end])
	s.comments = !o.noComments && !startsWithName
	skip := o.skipLines
	if hint := excelHint.FindSubmatch(f.Start()); hint != nil {
		if skip = max(skip, 1); s.delimiter == 0 {
			s.delimiter = hint[1][0]
		}
	}
	for ; skip > 0 && !s.AtEnd(); skip-- {
		s.restOfLine()
		s.passLineEnd()
	}
	if s.delimiter == 0 {
		s.delimiter = s.findDelimiter()
	}
	for name, delimiter := range delimiters {
		if delimiter == s.delimiter {
			f.Note("%s-separated", name)
		}
	}
	return csvSource{*s}, nil
}

func csvMemory(c *text.Census) float64 {
	const perLine, perColumn, perCell = 200, 1500, 32 // bytes
	return perLine*c.Lines + perColumn*min(c.Widest, float64(text.Limit(c.Head.Limits.Cells))) + perCell*c.Cells
}

// csvSource is the Source of delimited text. Each pass works on its own copy of the scanner.
type csvSource struct{ Scanner }

func (s csvSource) Start() Place { return s.at }

func (s csvSource) RowsFrom(from Place, width int) iter.Seq2[*Row, error] {
	return func(yield func(*Row, error) bool) {
		pass, r := s.Scanner, &Row{}
		for pass.at = from; ; {
			ok, err := pass.Next(r)
			if ok && r.Comment != "" {
				pass.splitComment(r)
			} else if ok && len(r.Cells) < width && s.delimiter == '\t' { // an editor may have turned tabs into spaces
				if cells := strings.Fields(s.text[r.Offset:r.End.Offset]); len(cells) == width && Every(cells, IsNumber) {
					r.Cells = cells
				}
			}
			if !ok && err == nil || !yield(r, err) || err != nil {
				return
			}
		}
	}
}

// splitComment gives a comment its cells, or none if it cannot be split.
func (s Scanner) splitComment(r *Row) {
	s.text, s.at, s.comments = s.text[:r.End.Offset], r.Place, false
	s.at.Offset = len(s.text) - len(strings.TrimLeft(s.text[r.Offset:], "#% "))
	split := Row{Cells: r.Cells}
	if ok, _ := s.Next(&split); ok {
		r.Cells, r.Quoted = split.Cells, split.Quoted
	}
}

func (s csvSource) LastRow() (r Row, ok bool) {
	s.at.Offset = strings.LastIndexByte(strings.TrimRight(s.text, " \t\n,;"), '\n') + 1
	s.progress = s.progress.From(s.at.Offset)
	ok, _ = s.Next(&r)
	return r, ok
}

func (s csvSource) MaxRows(from Place, width int) int {
	const minCellBytes = 2 // a character and a delimiter
	rest := s.text[from.Offset:]
	return min(strings.Count(strings.TrimSuffix(rest, "\n"), "\n"), len(rest)/(minCellBytes*width)) + 1
}

// parts cuts the text at line ends that are outside quotes. A blank row stays with the row after it.
func (s csvSource) parts(from Place) (parts []Part) {
	const size = 1 << 18 // bytes: about a millisecond's work
	for whole := s.text; from.Offset < len(whole); {
		end, quotes, blank := from.Offset, 0, true
		for next := min(end+size, len(whole)); (blank || quotes%2 != 0) && end < len(whole); next = end {
			line, _, _ := strings.Cut(whole[next:], "\n")
			next, blank = min(next+len(line)+1, len(whole)), strings.Trim(line, "\",;|\t ") == ""
			end, quotes = next, quotes+strings.Count(whole[end:next], `"`)
		}
		s.text, s.progress = whole[:end], s.progress.Silent()
		parts = append(parts, Part{Index: len(parts), source: s, from: from, end: end})
		from = Place{end, from.Line + strings.Count(whole[from.Offset:end], "\n")}
	}
	return parts
}

func (s csvSource) Dialect() Dialect {
	return Dialect{s.delimiter, strings.Contains(s.text, ",") && (s.delimiter != ',' || strings.Contains(s.text, `"`))}
}
