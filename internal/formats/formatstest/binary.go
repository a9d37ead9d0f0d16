package formatstest

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/xuri/excelize/v2"

	"graphpsd/internal/testkit"
)

// typedCells reads CSV as numbers, times, texts and nils.
func typedCells(content string) (rows [][]any) {
	for _, record := range testkit.Must(csv.NewReader(strings.NewReader(content)).ReadAll()) {
		row := make([]any, len(record))
		for i, cell := range record {
			if x, err := strconv.ParseFloat(cell, 64); err == nil {
				row[i] = x
			} else if at, err := time.Parse("2006-01-02T15:04:05", cell); err == nil {
				row[i] = at
			} else if cell != "" {
				row[i] = cell
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// Workbook returns an xlsx file with a sheet for each text of CSV, named Sheet1 and so on.
func Workbook(sheets ...string) []byte {
	book := excelize.NewFile()
	for i, content := range sheets {
		name := "Sheet" + strconv.Itoa(i+1)
		testkit.Must(book.NewSheet(name))
		for j, row := range typedCells(content) {
			testkit.Must(0, book.SetSheetRow(name, "A"+strconv.Itoa(j+1), &row))
			for k, cell := range row {
				if x, ok := cell.(float64); ok { // with 17 digits, as Excel stores them
					at := testkit.Must(excelize.CoordinatesToCellName(k+1, j+1))
					testkit.Must(0, book.SetCellDefault(name, at, strconv.FormatFloat(x, 'G', 17, 64)))
				}
			}
		}
	}
	return testkit.Must(book.WriteToBuffer()).Bytes()
}

// orderedGroup keeps its columns in order, where parquet.Group sorts them.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

// Parquet returns a Parquet file with the content of CSV. The last row gives the columns their types.
func Parquet(content string, codec compress.Codec, options ...parquet.WriterOption) []byte {
	rows, group := typedCells(content), orderedGroup{Group: parquet.Group{}}
	for i, heading := range rows[0] {
		node := parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
		switch rows[len(rows)-1][i].(type) {
		case float64:
			node = parquet.Leaf(parquet.DoubleType)
		case time.Time:
			node = parquet.TimestampAdjusted(parquet.Microsecond, false)
		}
		if heading == nil {
			heading = "__index_level_0__"
		}
		group.fields = append(group.fields, parquet.Group{fmt.Sprint(heading): parquet.Optional(node)}.Fields()...)
	}
	var out bytes.Buffer
	w := parquet.NewWriter(&out, append(options, parquet.NewSchema("table", group), parquet.Compression(codec))...)
	for _, cells := range rows[1:] {
		row := make(parquet.Row, len(cells))
		for i, cell := range cells {
			if at, ok := cell.(time.Time); ok {
				cell = at.UnixMicro()
			}
			if row[i] = parquet.ValueOf(cell).Level(0, 1, i); cell == nil {
				row[i] = parquet.NullValue().Level(0, 0, i)
			}
		}
		testkit.Must(w.WriteRows([]parquet.Row{row}))
	}
	return testkit.Must(&out, w.Close()).Bytes()
}
