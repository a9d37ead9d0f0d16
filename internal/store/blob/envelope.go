package blob

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
)

// Version is the storage format that this build writes, and the newest it reads.
const Version = 1

// An object's envelope, with integers little-endian:
//
//	"graphpsd" | version u32 | CRC u32            the preamble, the same in every version
//	content size u64 | label size u16 | label | CRC u32
//	content | CRC u32
//
// The first two CRC-32Cs cover all bytes before them, so that damage is not
// taken for a newer version or an enormous size. The last covers the object's
// name and its content, so that a file under another's name counts as damaged.
const (
	magic        = "graphpsd"
	crcSize      = 4
	preambleSize = 8 + 4 + crcSize
	labelOffset  = preambleSize + 8 + 2
	maxLabel     = 200
	maxHeader    = labelOffset + maxLabel + crcSize
)

var (
	le         = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// Header is what can be known of an object without reading its content.
type Header struct {
	Label []byte
	Size  int64 // of the content
}

func (h Header) length() int { return labelOffset + len(h.Label) + crcSize }

type newerVersion uint32

func (v newerVersion) Error() string { return fmt.Sprintf("format version %d", uint32(v)) }

func damaged(how string) error { return fmt.Errorf("%w: %s", ErrDamaged, how) }

func appendCRC(b []byte) []byte { return le.AppendUint32(b, crc32.Checksum(b, castagnoli)) }

func endsInCRC(b []byte) bool {
	end := len(b) - crcSize
	return le.Uint32(b[end:]) == crc32.Checksum(b[:end], castagnoli)
}

func (h Header) encode() []byte {
	b := appendCRC(le.AppendUint32([]byte(magic), Version))
	b = le.AppendUint64(b, uint64(h.Size))
	b = le.AppendUint16(b, uint16(len(h.Label)))
	return appendCRC(append(b, h.Label...))
}

// parseHeader reads the header at the start of an object of the given size.
func parseHeader(start []byte, objectSize int64) (Header, error) {
	if len(start) < preambleSize || string(start[:len(magic)]) != magic || !endsInCRC(start[:preambleSize]) {
		return Header{}, damaged("bad preamble")
	}
	if version := le.Uint32(start[len(magic):]); version > Version {
		return Header{}, newerVersion(version)
	}
	if len(start) < labelOffset {
		return Header{}, damaged("short header")
	}
	labelEnd := labelOffset + int(le.Uint16(start[labelOffset-2:]))
	if len(start) < labelEnd+crcSize || !endsInCRC(start[:labelEnd+crcSize]) {
		return Header{}, damaged("bad header")
	}
	h := Header{Label: bytes.Clone(start[labelOffset:labelEnd]), Size: int64(le.Uint64(start[preambleSize:]))}
	if h.Size < 0 || h.Size != objectSize-int64(h.length())-crcSize {
		return Header{}, damaged("wrong length")
	}
	return h, nil
}

// maxTransfer is the most bytes moved between two looks at the context.
const maxTransfer = 1 << 20

// checksummer sums and counts the content that passes, in either direction.
type checksummer struct {
	ctx  context.Context
	sum  hash.Hash32
	size int64
	w    io.Writer
	r    io.Reader
}

func newChecksummer(ctx context.Context, name string) *checksummer {
	c := &checksummer{ctx: ctx, sum: crc32.New(castagnoli)}
	c.sum.Write([]byte(name))
	return c
}

func (c *checksummer) move(p []byte, transfer func([]byte) (int, error)) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := transfer(p[:min(len(p), maxTransfer)])
	c.sum.Write(p[:n])
	c.size += int64(n)
	return n, err
}

func (c *checksummer) Read(p []byte) (int, error) { return c.move(p, c.r.Read) }

func (c *checksummer) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		var n int
		n, err = c.move(p[written:], c.w.Write)
		written += n
	}
	return written, err
}

// seal writes content in its envelope.
func seal(ctx context.Context, w io.Writer, name string, h Header, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(w, int(min(h.Size+maxHeader+crcSize, 128<<10)))
	_, _ = buffered.Write(h.encode()) // Flush reports the first error
	content := newChecksummer(ctx, name)
	content.w = buffered
	if err := write(content); err != nil {
		return err
	}
	if content.size != h.Size {
		return fmt.Errorf("blob: %s has %d bytes, not the %d announced", name, content.size, h.Size)
	}
	_, _ = buffered.Write(le.AppendUint32(nil, content.sum.Sum32()))
	return buffered.Flush()
}

// unseal passes the content of an envelope to read, then checks it.
func unseal(ctx context.Context, r io.Reader, name string, objectSize int64, read func(Header, io.Reader) error) error {
	buffered := bufio.NewReader(r)
	start, err := buffered.Peek(int(min(objectSize, maxHeader)))
	if err != nil {
		return shortAsDamage(err)
	}
	h, err := parseHeader(start, objectSize)
	if err != nil {
		return err
	}
	_, _ = buffered.Discard(h.length()) // peeked above
	content := newChecksummer(ctx, name)
	content.r = io.LimitReader(buffered, h.Size)
	if err := read(h, content); err != nil {
		return shortAsDamage(err)
	}
	if _, err := io.Copy(io.Discard, content); err != nil {
		return err
	}
	var sum [crcSize]byte
	if _, err := io.ReadFull(buffered, sum[:]); err != nil {
		return shortAsDamage(err)
	}
	if le.Uint32(sum[:]) != content.sum.Sum32() {
		return damaged("wrong checksum")
	}
	return nil
}

func shortAsDamage(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return damaged("ends early")
	}
	return err
}
