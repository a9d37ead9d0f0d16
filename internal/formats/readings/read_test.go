package readings_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/linalg"
	"graphpsd/internal/testkit"
)

// The graph of these cases has names that are easy to confuse with times and readings.
var confusingNames = strings.Fields("0 1 2 3 4 5 716328 716329 a b c time2 007 Sète")

var readableReadings = []formatstest.Reads{
	{"716329,716328.00\n1.5,2\n3,4", "", "[716329 716328] [[1.5 2] [3 4]]", ""},
	{"A,SÈTE,0007\n1,2,3", "", "[a Sète 007] [[1 2 3]]", ""},
	{"７１６３２８,\"716,329\"\n1.5,2", "", "[716328 716329] [[1.5 2]]", ""},
	{"[[1, NaN]]", "nodes=a,b", "[a b] [[1 NaN]]", ""},
	{"a,b,c\n1,2,3", "nodes=c,a", "[c a] [[3 1]]", ""},
	{"a,b\n1,2\n,\n3,4", "", "[a b] [[1 2] [3 4]]", "skipped_rows"},
	{"a,b\n,\n1,2\n\n3,4\n,\n", "", "[a b] [[1 2] [3 4]]", ""},
	{"k,0,1,2\n5,1.5,2,3", "layout=transposed", "[5] [[1.5] [2] [3]]", ""},
	{"k,2,716328\n5,1.5,2", "", "[2 716328] [[1.5 2]]", "unmatched_columns"},
	{"a\n1.5\nNA\n2", "", "[a] [[1.5] [NaN] [2]]", ""},
	{"a,b\n#N/A,1\n2,null", "", "[a b] [[NaN 1] [2 NaN]]", ""},
	{"a,b,,zz\n1,2,3,4", "", "[a b] [[1 2]]", "unmatched_columns"},
	{"when,a,b\nMon,1,2\nTue,3,4", "", "[a b] [[1 2] [3 4]]", ""},
	{"\"a\" \"b\"\n\"1\" 5 6\n\"2\" 7 8", "", "[a b] [[5 6] [7 8]]", ""},
	{"a b\n1,5 2,5\n3,5 4,5", "", "[a b] [[1.5 2.5] [3.5 4.5]]", ""},
	{"TOA5,mast,CR1000\nTIMESTAMP,RECORD,a,b\nTS,RN,C,C\n,,Avg,Avg\n2020-01-01,0,1.5,2\n2020-01-02,1,3,4",
		"", "[a b] [[1.5 2] [3 4]]", "unmatched_columns skipped_rows"},
	// A span of time.
	{"time,a\n2020-01-03,3\n2020-01-01,1\n2020-01-02,2", "from=2020-01-02", "[a] [[3] [2]]", ""},
	{"time,a\n2020-01-03,3\n2020-01-01,1\n2020-01-02,2", "before=2020-01-02", "[a] [[1]]", ""},
	{"time,id,v\n2020-01-01,a,1\n2020-01-02,a,2\n2020-01-03,a,3", "from=2020-01-02&before=2020-01-03", "[a] [[2]]", ""},
	{"time,a\n2020-01-01T23:00-05:00,1\n2020-01-02T00:00-05:00,2", "from=2020-01-02", "[a] [[2]]", ""},
	{"time,a\n2020-01-01T23:00-05:00,1\n2020-01-02T00:00-05:00,2", "from=2020-01-02T00:00Z", "[a] [[1] [2]]", ""},
	// Integer names.
	{",value,value\nnode,1,2\ntime,,\n0,1.5,2.5\n1,3,4", "", "[1 2] [[1.5 2.5] [3 4]]", ""},
	{"716328,716329\n1.5,2\n716328,716329\n3,4", "", "[716328 716329] [[1.5 2] [3 4]]", ""},
	{"3,1\n0.5,2\n3,4", "", "[3 1] [[0.5 2] [3 4]]", ""},
	{"3,1\n0,2\n3,4", "", "[3 1] [[0 2] [3 4]]", "assumed_header"},
	{"3,1\n0,2", "nodes=a,b", "[a b] [[3 1] [0 2]]", ""},
	{"3,1\n0.5,2", "nodes=1,3", "[1 3] [[2 0.5]]", ""},
	{"3,1\n0.5,2", "nodes=1,3&header=false", "[1 3] [[3 1] [0.5 2]]", ""},
	{"0,5.5,6\n1,7,8", "nodes=a,b&time_column=1", "[a b] [[5.5 6] [7 8]]", ""},
	{",4,2\n0,1.5,2\n1,3,4", "", "[4 2] [[1.5 2] [3 4]]", ""},
	{",0,1\n4,1.5,2\n2,3,4", "", "[4 2] [[1.5 3] [2 4]]", ""},
	{",0,1\n0,1.5,2\n1,3,4", "layout=transposed", "[0 1] [[1.5 3] [2 4]]", ""},
	{"time,0,1\n0,1.5,2\n1,3,4", "", "[0 1] [[1.5 2] [3 4]]", ""},
	{"node,0,1\n0,1.5,2\n1,3,4", "", "[0 1] [[1.5 3] [2 4]]", ""},
	{",0,1\n0,1,1\n1,1,1\n2,1,1\n3,1,1\n4,1,1\n5,1,1\n6,1,2", "", "[0 1] [[1 1] [1 1] [1 1] [1 1] [1 1] [1 1] [1 2]]", ""},
	{"716328,1.5,2,3\n716329,4,5,6", "", "[716328 716329] [[1.5 4] [2 5] [3 6]]", ""},
	{"716328,1,2,3\n716329,4,5,6", "", "[716328 1 2 3] [[716329 4 5 6]]", "assumed_header"},
	{"716328,1,2,3\n716329,4,5,6", "layout=transposed", "[716328 716329] [[1 4] [2 5] [3 6]]", ""},
	// Transposed and long.
	{"id,name,Jan,Feb\n98,a,1,2\n99,b,3,4", "", "[a b] [[1 3] [2 4]]", "unmatched_columns"},
	{"station,t1,t2\nzz,x,y\nb,3,4", "", "[b] [[3] [4]]", "unmatched_columns"},
	{"t,id,v\n0,1,5\n0,2,6\n1,2.0,7\n1,2,7", "", "[1 2] [[5 6] [NaN 7]]", ""},
	{"date,sensor,value\nMon,a,1\nMon,zz,2\nTue,zz,3", "", "[a] [[1]]", "unmatched_columns"},
	{"time,node,value\n,-,K\nMon,a,1", "", "[a] [[1]]", "skipped_rows"},
	{"time,node,value\nMon,a,1\n,b,2", "", "[a] [[1]]", "skipped_rows"},
	{"00:00,3,1\n00:00,1,5\n01:00,3,2", "", "[3 1] [[1 5] [2 NaN]]", ""},
	{"who,when,temp\n716328,t0,2.5\n716328,t1,3", "", "[716328] [[2.5] [3]]", ""},
	{"id,when,value\na,0.5,2.5\na,1.5,3", "", "[a] [[2.5] [3]]", ""},
	{",0.5,1.5\n716328,7,8\n716329,0,9", "", "[716328 716329] [[7 0] [8 9]]", ""},
	{"node,１,2,3\na,4,5,6", "", "[a] [[4] [5] [6]]", ""},
	{"Mon,1,5.5\nMon,2,6\nTue,1,7", "", "[1 2] [[5.5 6] [7 NaN]]", ""},
	{"0,1,5.5\n0,2,6\n1,1,7", "layout=long", "[1 2] [[5.5 6] [7 NaN]]", ""},
	{"p,q,r,s\n9,a,Mon,1\n8,b,Mon,2", "node_column=q&time_column=r&value_column=s", "[a b] [[1 2]]", ""},
	{`{"nodes": ["a", "b"], "snapshots": [[1, 2]]}`, "nodes=b", "[b] [[2]]", ""},
}

var readableCovariances = []formatstest.Reads{
	{"2.5", "nodes=a", "[a] [[2.5]]", ""},
	{"a\n2.5", "", "[a] [[2.5]]", ""},
	{"1,2\n3,1\n1,4", "", "[1 2] [[3 1] [1 4]]", ""},
	{",0,1\n0,3,1\n1,1,4", "", "[0 1] [[3 1] [1 4]]", ""},
	{",a,b,zz\na,3,1,0\nb,1,4,0\nzz,0,0,1", "nodes=b,a", "[b a] [[4 1] [1 3]]", "unmatched_columns"},
	{"3,1\n,4", "nodes=a,b", "[a b] [[3 1] [1 4]]", ""},
	{`{"nodes": ["a", "b"], "covariance": [[3, 1], [1, 4]]}`, "nodes=b", "[b] [[4]]", ""},
}

func TestReadTables(t *testing.T) {
	for i, c := range slices.Concat(readableReadings, readableCovariances) {
		t.Run(c.Text+"?"+c.Options, func(t *testing.T) {
			read := readings.Snapshots
			if i >= len(readableReadings) {
				read = readings.Covariance
			}
			table, err := formatstest.LoadTable(read, []byte(c.Text), c.Options,
				formatstest.GraphOf(confusingNames...), text.Limits{})
			if err != nil {
				t.Fatal(err)
			}
			if got := describe(table); got != c.Want || formatstest.Codes(table.Warnings) != c.Warnings {
				t.Errorf("got %s, with %v\n%s", got, table.Warnings, table.Report.Description)
			}
		})
	}
}

var refusedReadings = []formatstest.Refusal{
	{"a\n1.5", "from=2020-01-01", "from", "needs times"},
	{"time,a\n2020-01-01,1.5", "before=2020-01-01", "before", "run from 2020-01-01"},
	{"time,a\n2020-01-01,1.5", "from=1/2/2020", "from", "no certain time"},
	{"time,a\n2020-01-01,1.5", "from=500", "from", "no certain time"},
	{"k,0,1,2\n5,1.5,2,3", "", "layout: line 1", "layout=wide"},
	{"k,0,1,2\n4,1.5,2,3\n5,2.5,3,4", "", "layout: line 1", "layout=wide"},
	{"1.5,2\n3,4.5", "", "line 1", "list them in nodes"},
	{"1.5,2\n3,4.5", "nodes=a,b,c", "line 1", "nodes lists 3"},
	{"p,q\n1.5,2", "", "line 1", `"p", "q"`},
	{"p,q\n1.5,2", "nodes=a,b", "line 1", `"p", "q"`},
	{"time,p,q\n0,1,2", "", "line 1", `"p", "q"`},
	{"900001,900002\n15,2\n3,4", "nodes=a,b", "header: line 1", "skip_lines=1"},
	{"0,1\n15.5,2\n3,4", "nodes=a,b", "header: line 1", "skip_lines=1"},
	{"a,b\n1,2", "nodes=a,c", "line 1", `no column for "c"`},
	{"a,b\n1,2", "nodes=a,zz", "nodes: lists", "is no node"},
	{"a,b\n1,2", "nodes=a,a", "nodes: lists", "twice"},
	{"716328,716328.0\n1.5,2", "header=true", "line 1", "both name"},
	{"a,b\n", "", "line 1", "no rows"},
	{"a,b\n1,2\n3", "", "line 3", "1 cell"},
	{"a,b\n1,2\n3,M", "", "line 3", "missing_text"},
	{"a,b\n#DIV/0!,2", "", "line 2", "#DIV/0!"},
	{"a,b\n1,5,2,5\n3,5,4,5", "", "line 2", "4 cells"},
	{",0,1\n0,1.5,2\n1,3,4", "", "layout: line 1", "layout=transposed"},
	{"p,q,r\n1,2,3\n0,5,3\n4,4,1", "", "layout: line 1", "its nodes option"},
	{"time,p,q\n1,2,3\n0,5,3\n4,4,1", "", "line 1", `"p", "q"`},
	{"id,1,2,3\n0,1.5,2,3\n1,1,2,3", "", "layout: line 1", "layout=wide"},
	{"0,1.5,2\n1,3,4.5", "", "layout: line 1", "time_column=1"},
	{"node,t1,t2\na,1,2\na,3,4", "layout=transposed", "line 3", "both name"},
	{"time,node,value\nMon,a,1\nMon,a,2", "", "repeats: line 3", "line 2"},
	{"time,node,wind,rain\nMon,a,1,2", "", "value_column: line 1", `"wind", "rain"`},
	{`[[1, 2]]`, "", "line 1", "nodes"},
	{`{"values": [[1]]}`, "", "the JSON object has no field", "snapshots"},
}

var refusedCovariances = []formatstest.Refusal{
	{"3,1.5\n1.5,4", "", "line 1", "list them in nodes"},
	{"3,1.5,0\n1.5,4,0.5\n1,1,1\n2,2,2\n3,3,3", "nodes=a,b,c", "line 1", "square"},
	{"a,b\n3,NA\nNA,4", "", "line 2", `"a" and "b"`},
	{",a,b\na,3,1\na,1,4", "", "line 3", "also on line 2"},
	{`[[1, 2]]`, "nodes=a,b", "the matrix has 1 row", "square"},
}

func TestReadTablesRefuses(t *testing.T) {
	for i, c := range slices.Concat(refusedReadings, refusedCovariances) {
		t.Run(c.Text+"?"+c.Options, func(t *testing.T) {
			read := readings.Snapshots
			if i >= len(refusedReadings) {
				read = readings.Covariance
			}
			_, err := formatstest.LoadTable(read, []byte(c.Text), c.Options, formatstest.GraphOf(confusingNames...),
				text.Limits{})
			formatstest.CheckRefusal(t, c, err)
		})
	}
}

func TestColumnsThatCountFromOneAgainstNodesFromZeroAreRefused(t *testing.T) {
	_, err := readings.Snapshots(context.Background(), []byte("1,2,3\n0.5,1.5,2.5"),
		readings.Options{}, formatstest.NumberedNodes(3), nil, text.Limits{})
	formatstest.CheckRefusal(t, formatstest.Refusal{Start: "line 1", Part: "off by one"}, err)
}

// sheetText writes a table as the replies do.
func sheetText(header []string, rows [][]float64) []byte {
	records := make([][]string, 1+len(rows))
	for _, name := range header {
		records[0] = append(records[0], text.Guard(name))
	}
	for i, row := range rows {
		for _, x := range row {
			format := byte('f')
			if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e21) {
				format = 'e'
			}
			records[1+i] = append(records[1+i], strings.TrimPrefix(strconv.FormatFloat(x, format, -1, 64), "NaN"))
		}
	}
	var out bytes.Buffer
	return testkit.Must(&out, csv.NewWriter(&out).WriteAll(records)).Bytes()
}

func TestOwnSnapshotsReadBack(t *testing.T) {
	awkward := []string{"=SUM(A1)", "+a", "-b", "@c", "-7", "'=d", "'e", "#f", "% g", "h,i",
		`j"k`, "l;m", "n o", "p\nq", " r ", "s|t", "u\tv",
		"time", "id", "value", "index", "Total", "NA", "0", "1", "2", "3", "007", "1.0", "2.5",
		"w:", "{x", "[[y", "<z>", "Sète", "sète"}
	g := formatstest.GraphOf(awkward...)
	value := rapid.OneOf(rapid.Float64Range(-1e3, 1e3), rapid.Float64Range(-1e300, 1e300),
		rapid.SampledFrom([]float64{0, 1, 2, 1.234}))
	testkit.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfNDistinct(rapid.SampledFrom(awkward), 1, 6, rapid.ID).Draw(t, "names")
		rows := rapid.SliceOfN(rapid.SliceOfN(value, len(names), len(names)), 1, 5).Draw(t, "rows")
		if len(names) > 1 && rapid.Bool().Draw(t, "gap") {
			rows[0][1] = math.NaN()
		}
		data := sheetText(names, rows)
		table, err := readings.Snapshots(context.Background(), data, readings.Options{}, g, nil, text.Limits{})
		if err != nil {
			t.Fatalf("%s: %v", data, err)
		}
		if got := describe(table); got != fmt.Sprint(names, rows) {
			t.Fatalf("%s: got %s\n%s", data, got, table.Report.Description)
		}
	})
}

func TestReadSpectrum(t *testing.T) {
	nan := math.NaN()
	for _, s := range []string{
		string(sheetText([]string{"frequency", "psd", "lower", "upper"},
			[][]float64{{-1e-17, 2.125, nan, nan}, {1.5, 0, nan, nan}})),
		"PSD;Frequency\n2,125;-1e-17\n0;1,5",
		`{"method": "ls", "frequencies": [-1e-17, 1.5], "psd": [2.125, 0], "lower": null}`,
	} {
		frequencies, psd, err := readings.Spectrum(context.Background(), []byte(s), table.Options{}, text.Limits{})
		if got := fmt.Sprint(frequencies, psd); err != nil || got != "[-1e-17 1.5] [2.125 0]" {
			t.Errorf("%s: got %s, %v", s, got, err)
		}
	}
	for _, c := range []formatstest.Refusal{
		{"0,1\n1,2", "", "line 1", "frequency"},
		{"frequency,psd\n0,1\n1,", "", "line 3", "missing"},
		{`{"psd": [1]}`, "", "the JSON has 0 frequencies", "one length"},
	} {
		_, _, err := readings.Spectrum(context.Background(), []byte(c.Text), table.Options{}, text.Limits{})
		formatstest.CheckRefusal(t, c, err)
	}
}

// describe writes a table as "[a b] [[1 2] [3 NaN]]".
func describe(table *readings.Result) string {
	return fmt.Sprint(table.Nodes, linalg.Rows(table.Values))
}
