// Package table reads rows of cells: it finds the title, the header and the columns, and turns cells into
// numbers and names. It sees a file only as a Source. The files csv*.go are the source for delimited text;
// workbooks, Parquet and fixed-width text are read into a Grid.
package table

import (
	"bytes"
	"context"
	"iter"
	"slices"

	"graphpsd/internal/formats/text"
)

// Source is a sequence of rows of cells. Table logic sees a file only through it.
type Source interface {
	// Start returns the place of the first row.
	Start() Place
	// RowsFrom yields the rows that are not blank, and stops after an error. It reuses the Row and its Cells;
	// set Cells to nil to keep them. Passes share no state, so several may run at once. Width is the number
	// of cells that the caller expects, or 0; a source may use it to complete a short row.
	RowsFrom(from Place, width int) iter.Seq2[*Row, error]
	// LastRow returns the last row, if it can be had without a pass over the others. Its Line is not set.
	LastRow() (Row, bool)
	// MaxRows bounds the number of rows of a width from a place on, for sizing slices.
	MaxRows(from Place, width int) int
	// Dialect says how the cells were written, which is evidence of their decimal mark.
	Dialect() Dialect
}

// Place is the start of a row.
type Place struct {
	Offset int // grows from row to row, in the source's own unit: bytes for CSV
	Line   int // the number that messages give, from 1
}

// Row is one record. Its cells are trimmed and unquoted.
type Row struct {
	Place
	End        Place
	Cells      []string
	Comment    string // the whole line, if it is a comment; Cells then holds what follows the # or %
	AfterBlank bool
	AfterEmpty bool // a row of empty cells comes before it, and not only an empty line
	Quoted     bool // the first cell is in quotes
}

// Used returns the cells up to the last that is not empty.
func (r *Row) Used() []string { return r.Cells[:UsedWidth(r.Cells)] }

// Dialect describes delimited text. The zero value suits a source that writes its numbers with a point.
type Dialect struct {
	Delimiter byte
	Commas    bool // a cell may hold a comma
}

// sourceFormat is a kind of file that holds rows.
type sourceFormat struct {
	matches func(start []byte) bool // tests the first bytes, after gzip
	binary  bool                    // the bytes are not decoded as text
	headed  bool                    // the first row is always a header
	open    func(*text.File, Options) (Source, error)
	memory  func(*text.Census) float64 // bounds the bytes that reading takes, beside copies of the file
}

// sourceFormats is the table of sources. Of those that match a file the last wins, so CSV, which has no
// signature, comes first.
var sourceFormats = []sourceFormat{
	{matches: func([]byte) bool { return true }, open: openCSV, memory: csvMemory},
	{matches: isZip, binary: true, open: openWorkbook, memory: gridMemory},
	{matches: isParquet, binary: true, headed: true, open: openParquet, memory: gridMemory},
}

func isZip(start []byte) bool { return bytes.HasPrefix(start, []byte("PK\x03\x04")) }

// gridMemory allows for a library's buffers. A Grid reserves the rest.
func gridMemory(*text.Census) float64 { return 4 << 20 }

func sourceFormatOf(f *text.File) (found sourceFormat) {
	for _, found = range slices.Backward(sourceFormats) {
		if found.matches(f.Start()) {
			break
		}
	}
	return found
}

// IsBinary reports whether a file is in a binary format of tables.
func IsBinary(f *text.File) bool { return sourceFormatOf(f).binary }

// Open unpacks a file that may hold a table, and decodes it unless it is in a binary format of tables.
func Open(ctx context.Context, data []byte, o Options, l text.Limits) (*text.File, error) {
	f, err := text.Unpack(ctx, data, l)
	if err == nil && o.sheet != "" && !isZip(f.Data) {
		f.Warn("ignored_option", "The option sheet had no effect on a file that is no workbook.")
	}
	if err != nil || IsBinary(f) {
		return f, err
	}
	return f, f.Decode(o.encoding)
}

// Memory bounds the bytes that reading a table takes, beside copies of the file.
func Memory(c *text.Census) float64 { return sourceFormatOf(c.Head).memory(c) }

// sample returns the first rows, and the last comment above them.
func sample(s Source) (rows []Row, comment *Row, err error) {
	// Enough rows to get past a title and to show what each column holds. Where rows are very long, a header
	// and two rows of data have to do.
	const maxRows, minRows, maxBytes = 64, 3, 1 << 18
	for r, err := range s.RowsFrom(s.Start(), 0) {
		switch {
		case err != nil:
			return rows, comment, err
		case r.Comment == "":
			rows, r.Cells = append(rows, *r), nil
		case len(rows) == 0 && UsedWidth(r.Cells) > 0:
			comment, r.Cells = new(*r), nil
		}
		if len(rows) == maxRows || len(rows) >= minRows && r.End.Offset-rows[0].Offset >= maxBytes {
			break
		}
	}
	return rows, comment, nil
}
