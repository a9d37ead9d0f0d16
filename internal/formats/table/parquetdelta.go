package table

import (
	"bytes"
	"encoding/binary"

	"github.com/parquet-go/parquet-go"
)

// deltaHeader starts a sequence of integers in Parquet's DELTA_BINARY_PACKED. The first value follows it, and then
// blocks of differences. Each has its smallest difference, a width in bits for each miniblock, and the miniblocks.
type deltaHeader struct{ blockSize, miniblocks, values int }

// readDeltaHeader refuses a sequence that claims more than count values.
func readDeltaHeader(r *bytes.Buffer, count int) (deltaHeader, error) {
	const maxBlock = 1 << 16
	fields := [...]int{maxBlock, maxBlock, count}
	for i, limit := range fields {
		n, err := binary.ReadUvarint(r)
		if err != nil || n > uint64(limit) {
			return deltaHeader{}, errCounts
		}
		fields[i] = int(n)
	}
	return deltaHeader{fields[0], fields[1], fields[2]}, nil
}

// sharedPrefixes verifies texts in DELTA_BYTE_ARRAY: the lengths of the prefixes that each shares with the one before,
// then those of the suffixes, then the suffixes. It returns the prefixes' total, which may far exceed the page's size.
func sharedPrefixes(page []byte, count int) (total int64, err error) {
	r := bytes.NewBuffer(page)
	h, err := readDeltaHeader(r, count)
	if err != nil {
		return 0, err
	}
	lengths, err := parquet.DeltaBinaryPacked.DecodeInt32(nil, page) // this also verifies the blocks' sizes
	if err != nil {
		return 0, err
	}
	for _, length := range lengths {
		total += int64(max(0, length))
	}
	// The library does not say where the sequence ends.
	_, _ = binary.ReadVarint(r)
	for left := h.values - 1; left > 0 && r.Len() > 0; {
		_, _ = binary.ReadVarint(r)
		for _, width := range r.Next(h.miniblocks) {
			if size := h.blockSize / h.miniblocks; left > 0 {
				r.Next(size * int(width) / 8)
				left -= size
			}
		}
	}
	_, err = readDeltaHeader(r, count)
	return total, err
}
