package text

import (
	"bytes"
	"context"
	"math/bits"
)

// Census holds the counts that decide the cost of reading a file, whatever its format.
type Census struct {
	Size, Lines, Cells float64
	Widest             float64 // the max cells in a line
	Head               *File   // the first bytes, decoded well enough to recognise the format
	Truncated          bool    // Head is not all of the file
}

// counter counts a file as it is written to it.
type counter struct {
	size, lines, cells int64
	width, widest      int64 // in cells: of the current line, and of any
	inCell             bool
	start              []byte
}

func (c *counter) Write(text []byte) (int, error) {
	const startSize = 1 << 16 // room for the comments above a Matrix Market size line
	c.start = append(c.start, text[:min(len(text), startSize-len(c.start))]...)
	size := len(text)
	c.size += int64(size)
	for ; len(text) >= 8; text = text[8:] {
		w := Word(text)
		if w.Below(' '+1) != 0 {
			c.countBytes(text[:8])
			continue
		}
		// Without a space or a line end, only the delimiters count. These are ; < = and the two others.
		ends := w.Below('='+1)&^w.Below(';') | w.Equal(',') | w.Equal('|')
		c.width, c.inCell = c.width+int64(bits.OnesCount64(ends)), ends>>63 == 0
	}
	c.countBytes(text)
	return size, nil
}

func (c *counter) countBytes(text []byte) {
	for _, b := range text {
		switch b {
		case '\n', '\r':
			c.endLine()
		case ',', ';', '|', '\t', '<', '=':
			c.width, c.inCell = c.width+1, false
		case ' ':
			if c.inCell {
				c.width, c.inCell = c.width+1, false
			}
		default:
			c.inCell = true
		}
	}
}

func (c *counter) endLine() {
	if c.width > 0 || c.inCell {
		c.lines, c.cells, c.widest = c.lines+1, c.cells+c.width+1, max(c.widest, c.width+1)
	}
	c.width, c.inCell = 0, false
}

// Count passes once over a file's content, and keeps only its start.
func Count(data []byte, l Limits) *Census {
	var c counter
	if isGzip(data) {
		_, _ = inflate(context.Background(), &c, data, l) // the reader reports an error, and stops where this does
	} else {
		_, _ = c.Write(data)
	}
	c.endLine()
	start := c.start
	if charset, ok := markedCharset(start); ok {
		start, _ = charset.NewDecoder().Bytes(start) // nothing, if it cannot be read at all
	}
	if fenced := bytes.IndexAny(start, "\r\n"); bytes.HasPrefix(start, []byte("```")) && fenced > 0 {
		start = start[fenced:]
	}
	head := &File{Ctx: context.Background(), Data: bytes.TrimLeft(withPlainLineEnds(start), "\ufeff"), Limits: l}
	return &Census{float64(c.size), float64(c.lines), float64(c.cells), float64(c.widest),
		head, c.size > int64(len(c.start))}
}
