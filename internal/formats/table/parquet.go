package table

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/work"
)

// isParquet tests for the signature and the first page's header, since a table may start with the name PAR1.
func isParquet(start []byte) bool { return bytes.HasPrefix(start, []byte("PAR1\x15")) }

func damagedParquet(cause any) error {
	return fault.WithHint(fault.Invalid("", "the Parquet file is damaged or cut short (%s); "+
		"export it as CSV, or send it again", fault.Clip(fmt.Sprint(cause))), fault.HintMangledBinary)
}

// asParquetFault puts a library's error down to the file.
func asParquetFault(f *text.File, err error) error {
	if err != nil && fault.As(err) == nil {
		err = damagedParquet(err)
	}
	return text.OrCancelled(f.Ctx, err)
}

// openParquet gives the columns' names as line 1, and the rows from line 2, as CSV would.
func openParquet(f *text.File, o Options) (s Source, err error) {
	defer recoverDamage(&err, damagedParquet)
	g := NewGrid(f)
	if err := readParquet(f, g); err != nil {
		return nil, asParquetFault(f, err)
	}
	f.Note("Parquet")
	return g.source(o), nil
}

func readParquet(f *text.File, g *Grid) error {
	if err := checkFooter(g); err != nil {
		return err
	}
	file, err := parquet.OpenFile(bytes.NewReader(f.Data), int64(len(f.Data)),
		parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return err
	}
	frame, err := readFrame(g, file)
	if err != nil {
		return err
	}
	columns := frame.indexFirst(parquetColumns(f, file))
	if len(columns) == 0 {
		return fault.Invalid("", "the Parquet file has no column of single values; write each list as columns of its own")
	}
	cost, err := checkPages(f, file.Metadata(), columns)
	if err != nil {
		return err
	}
	defer work.Free(f.Ctx, cost)
	cells, writers := frame.headings(columns), frame.writers(columns)
	heading, index := frame.rangeIndex(file.NumRows())
	if index != nil {
		cells = slices.Insert(cells, 0, heading)
	}
	stored, rows, size := cells[len(cells)-len(columns):], 0, int64(0)
	if err := g.Add(1, cells); err != nil {
		return err
	}
	for _, group := range file.RowGroups() {
		texts := make([][]string, len(columns))
		for i, column := range columns {
			if texts[i], err = readChunk(g, group, column, writers[i], &size); err != nil {
				return err
			}
		}
		for row := range group.NumRows() {
			for i := range stored {
				stored[i] = texts[i][row]
			}
			if index != nil {
				cells[0] = index(rows)
			}
			rows++
			if err := g.Add(1+rows, cells); err != nil {
				return err
			}
		}
	}
	return nil
}

// parquetColumns returns the columns that have one value in a row.
func parquetColumns(f *text.File, file *parquet.File) (columns []*parquet.Column) {
	var lists []string
	var visit func(*parquet.Column)
	visit = func(parent *parquet.Column) {
		for _, column := range parent.Columns() {
			switch {
			case column.MaxRepetitionLevel() > 0:
				lists = append(lists, column.Path()[0])
			case column.Leaf():
				columns = append(columns, column)
			default:
				visit(column)
			}
		}
	}
	if visit(file.Root()); lists != nil {
		f.Note("columns of lists left out (%s)", fault.QuotedList(lists))
	}
	return columns
}

// readChunk returns a column's cells in a group of rows. Size counts the bytes of all texts, since a
// dictionary can repeat a long one in every row.
func readChunk(
	g *Grid, group parquet.RowGroup, column *parquet.Column, write func(parquet.Value) string, size *int64,
) ([]string, error) {
	const batch = 256
	reader := parquet.NewColumnChunkValueReader(group.ColumnChunks()[column.Index()])
	defer reader.Close()
	texts, values := make([]string, 0, group.NumRows()), make([]parquet.Value, batch)
	for {
		n, err := reader.ReadValues(values)
		for _, v := range values[:n] {
			cell := ""
			if !v.IsNull() {
				cell = write(v)
			}
			texts, *size = append(texts, cell), *size+int64(len(cell))
			if err := cmp.Or(g.file.Limits.CheckBytes(*size), g.charge(float64(len(cell)))); err != nil {
				return nil, err
			}
		}
		switch {
		case errors.Is(err, io.EOF) && int64(len(texts)) == group.NumRows():
			return texts, nil
		case err != nil || n == 0:
			return nil, cmp.Or(err, io.ErrNoProgress)
		}
	}
}

// valueWriter returns the function that writes a type's values as CSV has them, with times in ISO 8601.
func valueWriter(t parquet.Type) func(parquet.Value) string {
	integer := func(v parquet.Value) int64 {
		if v.Kind() == parquet.Int32 {
			return int64(v.Int32())
		}
		return v.Int64()
	}
	instant := func(unit time.Duration, layout string) func(parquet.Value) string {
		perSecond := int64(time.Second / unit)
		return func(v parquet.Value) string {
			return time.Unix(integer(v)/perSecond, integer(v)%perSecond*int64(unit)).UTC().Format(layout)
		}
	}
	switch logical := cmp.Or(t.LogicalType(), &format.LogicalType{}).Value.(type) {
	case *format.TimestampType:
		if logical.IsAdjustedToUTC {
			return instant(logical.Unit.Value.Duration(), time.RFC3339Nano)
		}
		return instant(logical.Unit.Value.Duration(), isoTime)
	case *format.TimeType:
		return instant(logical.Unit.Value.Duration(), "15:04:05.999999999")
	case *format.DateType:
		return func(v parquet.Value) string { return dayText(integer(v)) }
	case *format.DecimalType:
		return func(v parquet.Value) string { return decimalText(v, integer, logical.Scale) }
	case *format.Float16Type:
		return func(v parquet.Value) string { return floatText(halfFloat(v.ByteArray()), 32) }
	case *format.IntType:
		if !logical.IsSigned && logical.BitWidth == 64 {
			return func(v parquet.Value) string { return strconv.FormatUint(v.Uint64(), 10) }
		} else if !logical.IsSigned {
			return func(v parquet.Value) string { return strconv.FormatUint(uint64(v.Uint32()), 10) }
		}
	}
	return plainText
}

// dayText writes the day that is n days after the start of 1970.
func dayText(n int64) string { return time.Unix(n*86400, 0).UTC().Format(time.DateOnly) }

func plainText(v parquet.Value) string {
	switch v.Kind() {
	case parquet.Float:
		return floatText(float64(v.Float()), 32)
	case parquet.Double:
		return floatText(v.Double(), 64)
	case parquet.Int96: // Spark's and Impala's timestamp: nanoseconds, and then a Julian day
		const unixDay = 2_440_588
		parts := v.Int96()
		return time.Unix((int64(parts[2])-unixDay)*86400, int64(parts[1])<<32|int64(parts[0])).UTC().Format(isoTime)
	case parquet.ByteArray, parquet.FixedLenByteArray:
		data := v.ByteArray()
		if len(data) == 21 && bytes.HasPrefix(data, []byte("\x01\x01\x00\x00\x00")) { // GeoParquet's point, in WKB
			at := func(i int) string { return floatText(math.Float64frombits(binary.LittleEndian.Uint64(data[i:])), 64) }
			return "POINT (" + at(5) + " " + at(13) + ")"
		}
		if !utf8.Valid(data) {
			return hex.EncodeToString(data)
		}
	}
	return v.String()
}

// decimalText writes an integer times 10^−scale. In bytes, the integer is big-endian two's complement.
func decimalText(v parquet.Value, integer func(parquet.Value) int64, scale int32) string {
	const maxBytes, maxScale = 32, 76 // of Arrow's widest decimal
	n := new(big.Int)
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		n.SetInt64(integer(v))
	} else if data := v.ByteArray(); len(data) > maxBytes {
		return "#NUM!"
	} else if n.SetBytes(data); len(data) > 0 && data[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data))))
	}
	if scale < 0 || scale > maxScale {
		return "#NUM!"
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	return new(big.Rat).SetFrac(n, unit).FloatString(int(scale))
}

// halfFloat reads IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction.
func halfFloat(data []byte) float64 {
	bits := int(binary.LittleEndian.Uint16(data))
	sign, exponent, fraction := float64(1-2*(bits>>15)), bits>>10&31, float64(bits&1023)
	switch {
	case exponent == 31 && fraction > 0:
		return math.NaN()
	case exponent == 31:
		return math.Inf(int(sign))
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}
