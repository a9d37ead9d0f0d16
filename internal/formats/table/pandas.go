package table

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
)

// pandasFrame is how pandas describes a data frame in a Parquet file. The columns alone do not hold all of the frame.
type pandasFrame struct {
	Index   []any `json:"index_columns"` // a column's name, or an object for a RangeIndex
	Levels  []any `json:"column_indexes"`
	Columns []struct {
		Name string `json:"field_name"`
		Type string `json:"numpy_type"`
	} `json:"columns"`
}

// readFrame returns an empty description for the files of other writers.
func readFrame(g *Grid, file *parquet.File) (frame pandasFrame, err error) {
	const perByte = 64 // of the JSON, once it is decoded
	description, _ := file.Lookup("pandas")
	if err := g.charge(perByte * float64(len(description))); err != nil {
		return frame, err
	}
	_ = json.Unmarshal([]byte(description), &frame)
	return frame, nil
}

// indexFirst moves the columns of the index, which are stored last, to the front.
func (p pandasFrame) indexFirst(columns []*parquet.Column) []*parquet.Column {
	const maxLevels = 8
	for _, name := range slices.Backward(p.Index[:min(len(p.Index), maxLevels)]) {
		if i := slices.IndexFunc(columns, func(c *parquet.Column) bool { return name == c.Name() }); i > 0 {
			columns = slices.Concat(columns[i:i+1], columns[:i], columns[i+1:])
		}
	}
	return columns
}

// rangeIndex returns an index of evenly spaced integers, which is stored as its start and step. Ids and years often
// make one. Cell is nil if there is none, or if it has no name and only counts the rows from 0. A program that has
// changed the rows may have kept the description, so its length must fit.
func (p pandasFrame) rangeIndex(rows int64) (heading string, cell func(row int) string) {
	if len(p.Index) != 1 {
		return "", nil
	}
	index, _ := p.Index[0].(map[string]any)
	heading, _ = index["name"].(string)
	start, _ := index["start"].(float64)
	stop, _ := index["stop"].(float64)
	step, _ := index["step"].(float64)
	if step == 0 || heading == "" && start == 0 && step == 1 || math.Ceil((stop-start)/step) != float64(rows) {
		return "", nil
	}
	return heading, func(row int) string { return floatText(start+step*float64(row), 64) }
}

// headings returns the columns' headings. Those of several levels are stored as "('value', 'Brest')". Their levels are
// joined with spaces, but for those that all of them share.
func (p pandasFrame) headings(columns []*parquet.Column) []string {
	headings, tuples := make([]string, len(columns)), make([][]string, len(columns))
	var shared []string // by level, or "" if the headings differ there
	for i, column := range columns {
		headings[i] = strings.ToValidUTF8(strings.Join(column.Path(), "."), "?")
		if strings.HasPrefix(headings[i], "__index_level_") {
			headings[i] = ""
		}
		levels := strings.Split(strings.TrimSuffix(strings.TrimPrefix(headings[i], "("), ")"), ", ")
		if len(p.Levels) < 2 || len(levels) != len(p.Levels) {
			continue
		}
		for k, level := range levels {
			levels[k] = strings.Trim(level, `'"`)
		}
		if headings[i] = strings.Join(levels, " "); slices.Contains(levels, "") { // an index that became a column
			continue
		}
		if tuples[i] = levels; shared == nil {
			shared = slices.Clone(levels)
		}
		for k, level := range levels {
			if shared[k] != level {
				shared[k] = ""
			}
		}
	}
	for i, levels := range tuples {
		var own []string
		for k, level := range levels {
			if shared[k] == "" {
				own = append(own, level)
			}
		}
		if own != nil {
			headings[i] = strings.Join(own, " ")
		}
	}
	return headings
}

// periodUnits holds, by the type of a pandas Period, how to write the one that is n units after the start of 1970.
var periodUnits = map[string]func(n int64) string{
	"period[Y-DEC]": periodYear, "period[A-DEC]": periodYear,
	"period[M]": func(n int64) string { return time.Unix(0, 0).UTC().AddDate(0, int(n), 0).Format("2006-01") },
	"period[D]": dayText,
	"period[h]": periodTime(time.Hour), "period[H]": periodTime(time.Hour),
	"period[min]": periodTime(time.Minute), "period[T]": periodTime(time.Minute),
}

func periodYear(n int64) string { return strconv.FormatInt(1970+n, 10) }

func periodTime(unit time.Duration) func(int64) string {
	return func(n int64) string { return time.Unix(n*int64(unit/time.Second), 0).UTC().Format(isoTime) }
}

// writers returns the function that writes each column's values as CSV has them.
func (p pandasFrame) writers(columns []*parquet.Column) []func(parquet.Value) string {
	periods := map[string]func(int64) string{}
	for _, column := range p.Columns {
		periods[column.Name] = periodUnits[column.Type]
	}
	writers := make([]func(parquet.Value) string, len(columns))
	for i, column := range columns {
		writers[i] = valueWriter(column.Type())
		if period := periods[column.Name()]; period != nil && column.Type().Kind() == parquet.Int64 {
			writers[i] = func(v parquet.Value) string { return period(v.Int64()) }
		}
	}
	return writers
}
