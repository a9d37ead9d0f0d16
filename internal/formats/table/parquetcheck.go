package table

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/work"
)

// The library allocates whatever a Parquet file declares: the length of a list, of a page, or of a run of equal
// values. One wrong byte can so take gigabytes, and running out of memory cannot be recovered from. This file
// verifies every such number before the library sees it. Slices past their bounds panic, and the caller recovers.

const oldDictionary = format.PlainDictionary //nolint:staticcheck // deprecated, but most files have it

var errCounts = errors.New("its counts and sizes disagree")

// checkThrift passes over a value, and so shows that its lists are as long as they claim. It counts their items.
func checkThrift(r thrift.Reader, kind thrift.Type, depth int) (items int, err error) {
	const maxDepth = 16 // Parquet's structs nest 7 deep
	switch {
	case depth > maxDepth:
		err = errCounts
	case kind == thrift.TRUE, kind == thrift.FALSE, kind == thrift.I8:
		_, err = r.ReadInt8()
	case kind == thrift.I16, kind == thrift.I32, kind == thrift.I64:
		_, err = r.ReadInt64()
	case kind == thrift.DOUBLE:
		_, err = r.ReadFloat64()
	case kind == thrift.BINARY:
		_, err = r.ReadBytes()
	case kind == thrift.LIST:
		var list thrift.List
		list, err = r.ReadList()
		for i, n := int32(0), 0; err == nil && i < list.Size; i++ {
			n, err = checkThrift(r, list.Type, depth+1)
			items += n + 1
		}
	case kind == thrift.STRUCT:
		for n := 0; err == nil; items += n {
			var field thrift.Field
			if field, err = r.ReadField(); err != nil || field.Type == thrift.STOP {
				break
			}
			if n = 0; field.Type != thrift.TRUE && field.Type != thrift.FALSE { // a field's type holds its truth
				n, err = checkThrift(r, field.Type, depth+1)
			}
		}
	default:
		err = errCounts
	}
	return items, err
}

// decodeThrift reads a struct from the start of data, and returns the rest.
func decodeThrift(data []byte, into any, reserve func(items int) error) ([]byte, error) {
	protocol := &thrift.CompactProtocol{}
	r := protocol.NewReaderFromBytes(data)
	items, err := checkThrift(r, thrift.STRUCT, 0)
	if err = cmp.Or(err, reserve(items)); err != nil {
		return nil, err
	}
	return data[r.BytesRead():], thrift.Unmarshal(protocol, data[:r.BytesRead()], into)
}

// checkFooter verifies the file's description of itself.
func checkFooter(g *Grid) error {
	const perItem, maxGroups, maxFixedLength = 1500, 1000, 1 << 10 // bytes; of nested columns; bytes
	data, whole := bytes.CutSuffix(g.file.Data, []byte("PAR1"))
	end := len(data) - 4
	if !whole || end < 0 || int(binary.LittleEndian.Uint32(data[end:])) > end {
		return errors.New("its footer is missing")
	}
	var footer format.FileMetaData
	_, err := decodeThrift(data[end-int(binary.LittleEndian.Uint32(data[end:])):end], &footer,
		func(items int) error { return g.charge(perItem * float64(items)) })
	groups := 0
	for _, column := range footer.Schema {
		if column.NumChildren.V > 0 {
			groups++
		}
		if groups > maxGroups || int(column.NumChildren.V) > len(footer.Schema) || column.TypeLength.V > maxFixedLength {
			return errCounts
		}
	}
	return err
}

// pageChecker verifies the pages of a file.
type pageChecker struct {
	file     *text.File
	size     int64     // of all pages so far, unpacked
	reserved work.Cost // for the largest
	buffer   []byte
	zstd     *zstd.Decoder
}

// checkPages verifies the columns' pages. The returned cost is that of reading them, and is reserved.
func checkPages(f *text.File, footer *format.FileMetaData, columns []*parquet.Column) (work.Cost, error) {
	const perCell, stepsPerCell = 24, 500 // a group of rows is held as strings
	var rows, largest int64
	for _, group := range footer.RowGroups {
		if group.NumRows < 0 {
			return work.Cost{}, errCounts
		}
		rows, largest = rows+min(group.NumRows, 1<<40), max(largest, group.NumRows)
		if err := f.Limits.CheckCells(int(rows), max(1, len(columns)-1)); err != nil {
			return work.Cost{}, err
		}
	}
	width := float64(len(columns))
	cost := work.Cost{Bytes: perCell * width * float64(largest),
		Flops: work.ScalarFlops * stepsPerCell * width * float64(rows)}
	if err := work.Reserve(f.Ctx, cost); err != nil {
		return work.Cost{}, err
	}
	const maxWindow = 1 << 27 // zstd's own default limit
	decoder, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true),
		zstd.WithDecoderMaxWindow(maxWindow))
	defer decoder.Close()
	c := &pageChecker{file: f, zstd: decoder}
	for _, group := range footer.RowGroups {
		for _, column := range columns {
			if err := c.chunk(&group.Columns[column.Index()].MetaData, column, group.NumRows); err != nil {
				return work.Cost{}, err
			}
		}
	}
	return cost.Plus(c.reserved), nil
}

func (c *pageChecker) chunk(chunk *format.ColumnMetaData, column *parquet.Column, rows int64) error {
	if chunk.Codec != column.Compression().CompressionCodec() { // the library unpacks all chunks as it does the first
		return errCounts
	}
	data := c.file.Data[cmp.Or(chunk.DictionaryPageOffset, chunk.DataPageOffset):]
	for data = data[:min(int64(len(data)), chunk.TotalCompressedSize)]; len(data) > 0 && c.file.Ctx.Err() == nil; {
		var h format.PageHeader
		rest, err := decodeThrift(data, &h, func(int) error { return nil }) // it has no lists
		if err != nil {
			return err
		}
		page := rest[:h.CompressedPageSize:len(rest)]
		data = rest[len(page):]
		var count int32
		switch h.Type {
		case format.DataPage:
			count = h.DataPageHeader.V.NumValues
		case format.DataPageV2:
			count = h.DataPageHeaderV2.V.NumValues
		}
		if rows -= int64(count); count < 0 || rows < 0 {
			return errCounts
		}
		if err := c.page(&h, page, int(count), chunk.Codec, column); err != nil {
			return err
		}
	}
	if rows != 0 {
		return errCounts
	}
	return nil
}

func (c *pageChecker) page(
	h *format.PageHeader, page []byte, count int, codec format.CompressionCodec, column *parquet.Column,
) error {
	const perValue = 16 // bytes
	size, length := int(h.UncompressedPageSize), max(1, column.Type().Length())
	if kind := column.Type().Kind(); kind != parquet.FixedLenByteArray {
		length = 1 // it is in bits
	}
	entries := int(h.DictionaryPageHeader.V.NumValues)
	if size < 0 || entries*length > max(size, len(page)) && column.Type().Kind() != parquet.Boolean || entries > 8*size {
		return errCounts
	}
	needed, err := c.grow(0, int64(max(size, len(page))), (perValue+length)*(count+entries))
	if err != nil {
		return err
	}
	var levels []byte // which values are null
	encoding := h.DataPageHeader.V.Encoding
	if v2 := h.DataPageHeaderV2.V; h.Type == format.DataPageV2 {
		if v2.NumNulls < 0 || int(v2.NumNulls) > count {
			return errCounts
		}
		page = page[v2.RepetitionLevelsByteLength:]
		levels, page, encoding = page[:v2.DefinitionLevelsByteLength], page[v2.DefinitionLevelsByteLength:], v2.Encoding
		if v2.IsCompressed.Valid && !v2.IsCompressed.V {
			codec = format.Uncompressed
		}
	}
	page, err = c.unpack(page, size, codec)
	if err != nil || h.Type == format.DictionaryPage {
		return cmp.Or(err, checkDictionary(h.DictionaryPageHeader.V.Encoding))
	}
	if h.Type == format.DataPage && column.MaxDefinitionLevel() > 0 {
		if encoding := h.DataPageHeader.V.DefinitionLevelEncoding; encoding != format.RLE {
			return unreadableParquet("encoded as " + encoding.String())
		}
		n := binary.LittleEndian.Uint32(page)
		levels, page = page[4:][:n], page[4:][n:]
	}
	width := bits.Len(uint(column.MaxDefinitionLevel()))
	if encoding != format.DeltaByteArray || len(page) == 0 {
		return cmp.Or(checkRuns(levels, width, count), checkValues(page, encoding, count))
	}
	shared, err := sharedPrefixes(page, count)
	if err = cmp.Or(err, checkRuns(levels, width, count)); err == nil {
		_, err = c.grow(needed, shared, 0)
	}
	return err
}

// grow adds unpacked bytes, and others that reading them takes, to what a page needs. It reserves the sum.
func (c *pageChecker) grow(needed float64, unpacked int64, others int) (float64, error) {
	const copies = 6 // of a page and its dictionary
	c.size += unpacked
	if err := c.file.Limits.CheckBytes(c.size); err != nil {
		return 0, err
	}
	needed += copies*float64(unpacked) + float64(others)
	if more := (work.Cost{Bytes: needed - c.reserved.Bytes}); more.Bytes > 0 {
		if err := work.Reserve(c.file.Ctx, more); err != nil {
			return 0, err
		}
		c.reserved = c.reserved.Plus(more)
	}
	return needed, nil
}

func checkDictionary(encoding format.Encoding) error {
	if encoding != format.Plain && encoding != oldDictionary {
		return errCounts
	}
	return nil
}

// unpack decompresses a page into at most size bytes.
func (c *pageChecker) unpack(page []byte, size int, codec format.CompressionCodec) (_ []byte, err error) {
	if codec == format.Uncompressed || len(page) == 0 {
		return page, nil
	}
	const slack = 64 // so that a page that is too long shows
	if cap(c.buffer) < size+slack {
		c.buffer = make([]byte, size+slack)
	}
	out, n := c.buffer[:size+slack:size+slack], 0
	var stream io.Reader
	switch codec {
	case format.Snappy:
		if n, err = snappy.DecodedLen(page); err == nil && n <= size {
			_, err = snappy.Decode(out, page)
		}
	case format.Zstd:
		out, err = c.zstd.DecodeAll(page, out[:0])
		n = len(out)
	case format.Lz4Raw:
		n, err = lz4.UncompressBlock(page, out)
	case format.Gzip:
		stream, err = gzip.NewReader(bytes.NewReader(page))
	case format.Brotli:
		stream = brotli.NewReader(bytes.NewReader(page))
	default:
		return nil, unreadableParquet("compressed with " + codec.String())
	}
	if stream != nil && err == nil {
		if n, err = io.ReadFull(stream, out); errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
			err = nil
		}
	}
	if err != nil || n > size {
		return nil, cmp.Or(err, errCounts)
	}
	return out[:n:n], nil
}

func unreadableParquet(how string) error {
	return fault.Invalid("", "the Parquet file is %s, which cannot be read; "+
		"write it again with the defaults of pandas, Arrow or Spark, or export it as CSV", how)
}

// checkValues refuses encoded values that claim to be more than count.
func checkValues(data []byte, encoding format.Encoding, count int) error {
	switch {
	case len(data) == 0, encoding == format.Plain, encoding == format.ByteStreamSplit:
		return nil
	case encoding == oldDictionary, encoding == format.RLEDictionary:
		return checkRuns(data[1:], int(data[0]), count)
	case encoding == format.RLE: // of truth values, after their length
		return checkRuns(data[4:], 1, count)
	case encoding == format.DeltaBinaryPacked, encoding == format.DeltaLengthByteArray:
		_, err := readDeltaHeader(bytes.NewBuffer(data), count)
		return err
	}
	return unreadableParquet("encoded as " + encoding.String())
}

// checkRuns adds up Parquet's runs of values of a width in bits. A run's header is twice its length, for one
// repeated value, or twice the number of its groups of 8 packed values, plus 1.
func checkRuns(data []byte, width, count int) error {
	const maxPadding = 1 << 12 // values with which a writer may fill the last run
	for left := uint64(count + maxPadding); len(data) > 0; {
		header, n := binary.Uvarint(data)
		length, size := header>>1, uint64(width+7)/8
		if header&1 == 1 {
			length, size = 8*min(length, left), length*uint64(width)
		}
		if n <= 0 || length > left {
			return errCounts
		}
		if length == 0 {
			size = 0
		}
		left, data = left-length, data[min(uint64(n)+size, uint64(len(data))):]
	}
	return nil
}
