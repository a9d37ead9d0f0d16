package formats

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/xuri/excelize/v2"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

const (
	someStations = "id,lat,lon\nAlder,60.75440000000001,10.6888\nBirch,60.4091,11.262\nCedar,60.781,11.5746\n"
	someReadings = "time,Alder,Birch\n2024-02-28T23:00:00,0.1,1.234\n2024-02-29T00:00:01,,-7\n" +
		"2024-02-29T01:00:00,0.30000000000000004,1e-9\n"
)

var codecs = []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd,
	&parquet.Brotli, &parquet.Lz4Raw}

// binaryForms returns a table as a workbook, plain and gzipped, and as Parquet with each codec and page format.
func binaryForms(content string) [][]byte {
	forms := [][]byte{formatstest.Workbook(content), gzipped(formatstest.Workbook("", content))}
	for _, codec := range codecs {
		forms = append(forms, formatstest.Parquet(content, codec, parquet.DataPageVersion(1)),
			formatstest.Parquet(content, codec, parquet.MaxRowsPerRowGroup(2)))
	}
	return forms
}

func TestBinaryGraphsAreThoseOfCSV(t *testing.T) {
	for _, content := range []string{someStations, "source,target,weight\n716328,2,1.234\n2,123456789012,0.1\n",
		",a,b,c\na,0,1,0\nb,1,0,2.5\nc,0,2.5,0\n"} {
		want, _ := formatstest.MustLoad(t, []byte(content), "")
		for i, data := range binaryForms(content) {
			if g, _ := formatstest.MustLoad(t, data, ""); g.ID() != want.ID() {
				t.Errorf("form %d of %q is another graph", i, content)
			}
		}
	}
}

func TestBinaryReadingsAreThoseOfCSV(t *testing.T) {
	g := formatstest.GraphOf("Alder", "Birch")
	for content, read := range map[string]formatstest.TableReader{
		someReadings: readings.Snapshots,
		"time,station,value\n2024-01-01T06:00:00,Alder,1\n2024-01-01T06:00:00,Birch,2.5\n": readings.Snapshots,
		",Alder,Birch\nAlder,2,0.5\nBirch,0.5,3\n":                                         readings.Covariance,
	} {
		describe := func(data []byte) string {
			r := testkit.Must(formatstest.LoadTable(read, data, "", g, text.Limits{}))
			return fmt.Sprint(r.Nodes, r.Times, r.Values.RawMatrix().Data, r.Warnings)
		}
		for i, data := range binaryForms(content) {
			if got, want := describe(data), describe([]byte(content)); got != want {
				t.Errorf("form %d gives %s, and CSV %s", i, got, want)
			}
		}
	}
}

// testdata/frames/make.py wrote these files with the tools that users have.
func TestFilesOfDataFramesReadAsTheirCSV(t *testing.T) {
	describe := func(path string) string {
		data := testkit.Must(os.ReadFile(path))
		if strings.Contains(path, "graph-") {
			g, source := formatstest.MustLoad(t, data, "")
			return fmt.Sprint(g.ID(), g.Coordinates(), source.Warnings)
		}
		r, err := formatstest.LoadTable(readings.Snapshots, data, "", formatstest.GraphOf("Alder", "Birch", "Cedar"),
			text.Limits{})
		if err != nil || len(r.Instants) != 3 {
			t.Fatalf("%s: got %v, %v", path, r, err)
		}
		return fmt.Sprint(r.Nodes, r.Instants, r.Values.RawMatrix().Data, r.Warnings)
	}
	for _, path := range frameFiles(t) {
		stem, _, _ := strings.Cut(path, ".")
		if got, want := describe(path), describe(stem+".csv"); got != want {
			t.Errorf("%s gives %s, and CSV %s", path, got, want)
		}
	}
}

func frameFiles(t testing.TB) []string {
	paths := append(testkit.Must(filepath.Glob("testdata/frames/*.parquet")), "testdata/frames/snapshots-long.xlsx")
	if len(paths) == 1 {
		t.Fatal("the Parquet files are missing")
	}
	return paths
}

// cellsOf returns all of a table's rows.
func cellsOf(ctx context.Context, data []byte, l text.Limits) (string, error) {
	f, err := table.Open(ctx, data, table.Options{}, l)
	if err != nil {
		return "", err
	}
	t, err := table.New(f, table.Options{})
	if err != nil {
		return "", err
	}
	var rows []string
	t.Walk(t.Source.Start(), func(cells []string) bool {
		rows = append(rows, fault.Clip(cells[0])+"|"+strings.Join(cells[1:min(len(cells), 20)], "|"))
		return true
	})
	return strings.Join(rows, "\n"), nil
}

func TestWorkbookCellsAreAsStoredAndDatesAreISO(t *testing.T) {
	for epoch, day := range map[bool]float64{false: 45351, true: 45351 - 1462} {
		book := excelize.NewFile()
		testkit.NoError(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &epoch}))
		for i, c := range []struct {
			value any
			id    int
			code  string
		}{{day, 14, ""}, {day, 22, ""}, {day + 0.999999999, 0, `dd\.mm\.yyyy hh:mm`}, {0.25, 20, ""}, {1.0, 0, "[h]:mm"},
			{day, 0, "[$-409]mmm"}, {1.23456, 0, `0.0 "days"`}, {1234.5, 0, `[Red]#,##0\h`}, {0.125, 9, ""}, {"later", 14, ""}} {
			cell, style := testkit.Must(excelize.CoordinatesToCellName(i+3, 4)), &excelize.Style{NumFmt: c.id}
			if c.code != "" {
				style.CustomNumFmt = &c.code
			}
			testkit.NoError(t, book.SetCellValue("Sheet1", cell, c.value))
			testkit.NoError(t, book.SetCellStyle("Sheet1", cell, cell, testkit.Must(book.NewStyle(style))))
		}
		got := testkit.Must(cellsOf(t.Context(), testkit.Must(book.WriteToBuffer()).Bytes(), text.Limits{}))
		if want := "2024-02-29|2024-02-29T00:00:00|2024-03-01T00:00:00|06:00:00|24:00:00|2024-02-29|" +
			"1.23456|1234.5|0.125|later"; got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestParquetTypesAreWrittenAsInCSV(t *testing.T) {
	type row struct {
		Small  float32
		Day    int32 `parquet:",date"`
		Price  int64 `parquet:",decimal(2:12)"`
		Large  uint64
		List   []int32
		Nested struct{ X int32 }
		Point  []byte
		At     time.Time `parquet:",timestamp(millisecond)"`
	}
	var out bytes.Buffer
	testkit.NoError(t, parquet.Write(&out, []row{{0.1, 19782, -1205, 1 << 63, []int32{1, 2}, struct{ X int32 }{-4},
		[]byte("\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\xf8\x3f\x00\x00\x00\x00\x00\x00\x00\x40"),
		time.UnixMilli(-500)}},
		parquet.KeyValueMetadata("pandas", `{"index_columns": ["At"]}`)))
	if got, want := testkit.Must(cellsOf(t.Context(), out.Bytes(), text.Limits{})),
		"At|Small|Day|Price|Large|Nested.X|Point\n"+
			"1969-12-31T23:59:59.5Z|0.1|2024-02-29|-12.05|9223372036854775808|-4|POINT (1.5 2)"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestSheetChoosesAmongSeveral(t *testing.T) {
	data := formatstest.Workbook("from,to\na,b\n", "", someStations, "Read me\nMade by hand")
	for options, part := range map[string]string{"": `"Sheet1", "Sheet3" could`, "sheet=5": "no sheet",
		"sheet=2": "empty"} {
		_, _, err := formatstest.LoadGraph(data, options, text.Limits{})
		formatstest.CheckRefusal(t, formatstest.Refusal{Start: "sheet: ", Part: part}, err)
	}
	for options, nodes := range map[string]int{"sheet=1": 2, "sheet=sheet3": 3} {
		if g, _ := formatstest.MustLoad(t, data, options); g.NumNodes() != nodes {
			t.Errorf("%s: got %d nodes", options, g.NumNodes())
		}
	}
}

// rezipped returns an archive in which a function has changed each part.
func rezipped(data []byte, change func(name, content string) string) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, part := range testkit.Must(zip.NewReader(bytes.NewReader(data), int64(len(data)))).File {
		content := change(part.Name, string(testkit.Must(io.ReadAll(testkit.Must(part.Open())))))
		testkit.Must(io.WriteString(testkit.Must(w.Create(part.Name)), content))
	}
	return testkit.Must(&out, w.Close()).Bytes()
}

// withSheet returns a workbook whose sheet has some rows in XML.
func withSheet(rows string) []byte {
	return rezipped(formatstest.Workbook(strings.Repeat("x", 30_000)), func(name, content string) string {
		if strings.HasSuffix(name, "sheet1.xml") {
			return "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"
		}
		return content
	})
}

// budget is an account that refuses to pass its limit.
type budget struct{ used, peak, limit float64 }

func (b *budget) Shrink(cost work.Cost) { b.used -= cost.Bytes }

func (b *budget) Grow(_ context.Context, cost work.Cost) error {
	if b.used += cost.Bytes; b.used > b.limit {
		return fault.TooLarge("", "past the budget")
	}
	b.peak = max(b.peak, b.used)
	return nil
}

func TestSmallBinaryFilesThatUnpackFarAreRefusedCheaply(t *testing.T) {
	l := text.Limits{Bytes: 1 << 22, Cells: 1e7}
	manyRows := func(row string, n int) []byte {
		return formatstest.Parquet("a\n"+strings.Repeat(row, n), &parquet.Zstd)
	}
	for i, c := range []struct {
		data []byte
		part string
	}{
		{withSheet(strings.Repeat(" ", 1<<23)), "once decompressed"},
		{withSheet(strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, 1000)), "once decompressed"},
		{withSheet(strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 1000)), "budget"},
		{withSheet(`<row><c><v>1</v></c></row><row><c><v>2</c></row>`), "damaged"},
		{withSheet(strings.Repeat("<a>", 1000)), "damaged"},
		{manyRows(strings.Repeat("x", 1<<15)+"\n", 200), "once decompressed"},
		{manyRows(strings.Repeat("x", 1<<23)+"\n", 1), "once decompressed"},
		{manyRows("x\n", 200_000), "budget"},
	} {
		var err error
		ctx := work.WithAccount(t.Context(), &budget{limit: 1 << 25})
		if used := testkit.Allocated(func() { _, err = cellsOf(ctx, c.data, l) }); used > 1<<26 {
			t.Errorf("case %d took %.0f bytes", i, used)
		}
		if err == nil || !strings.Contains(err.Error(), c.part) {
			t.Errorf("case %d: got %v, want %q", i, err, c.part)
		}
	}
}

// checkDamaged requires a file to be read or refused, in little memory.
func checkDamaged(t *testing.T, data []byte) (cells string, err error) {
	const maxBytes = 1 << 26
	ctx := work.WithAccount(t.Context(), &budget{limit: maxBytes / 4})
	var before, after runtime.MemStats // not testkit.Allocated, whose collections would take most of a fuzzer's time
	runtime.ReadMemStats(&before)
	cells, err = cellsOf(ctx, data, formatstest.FuzzLimits)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > maxBytes {
		t.Fatalf("%q took %d bytes", data, used)
	}
	formatstest.Refused(t, err)
	return cells, err
}

func TestDamagedBinaryFilesAreRefusedOrReadWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, data := range binaryForms(someReadings) {
		whole, _ := checkDamaged(t, data)
		_, err := checkDamaged(t, data[:len(data)*3/4])
		formatstest.WantFault(t, err, fault.KindInvalid, "cut short")
		for range 20 {
			damaged := slices.Clone(data)
			copy(damaged[8+random.IntN(len(data)-8):], "\xff\xff\xff\xff\x07"[random.IntN(5):])
			// A Parquet file's footer has no checksum, so a name in it may change.
			if got, err := checkDamaged(t, damaged); err == nil && got != whole && data[1] == 'K' {
				t.Errorf("a damaged workbook was read as %q", got)
			}
		}
	}
}

func FuzzParquet(f *testing.F) {
	formatstest.LimitMinimizing(f)
	for _, data := range slices.Concat(binaryForms(someReadings)[2:], binaryForms(someStations)[2:]) {
		f.Add(data)
	}
	_, delta := deltaParquet("station", 40)
	f.Add(delta)
	for _, path := range frameFiles(f) {
		f.Add(testkit.Must(os.ReadFile(path)))
	}
	f.Fuzz(func(t *testing.T, data []byte) { _, _ = checkDamaged(t, data) })
}

// FuzzWorkbook changes a sheet's XML, which a change to the archive would never get past the checksum.
func FuzzWorkbook(f *testing.F) {
	formatstest.LimitMinimizing(f)
	f.Add(`<row r="2"><c r="B2" t="s"><v>0</v></c><c s="1"><v>45351.5</v></c>` +
		`<c t="inlineStr"><is><t>#a</t></is></c></row>`)
	f.Add(`</sheetData><mergeCells><mergeCell ref="B2:B9"/></mergeCells><sheetData>`)
	book := formatstest.Workbook(someReadings)
	f.Fuzz(func(t *testing.T, rows string) {
		_, _ = checkDamaged(t, rezipped(book, func(_, content string) string {
			return strings.Replace(content, "<sheetData>", "<sheetData>"+rows, 1)
		}))
	})
}

func TestBinaryFilesReserveTheMemoryThatTheyKeep(t *testing.T) {
	content := string(generate("id,lat,lon,note\n", "", 5000, func(w io.Writer, i int) {
		fmt.Fprintf(w, "station %d,%v,%v,x\n", i, 60+1/float64(i+3), 10+1/float64(i+7))
	}))
	for _, data := range [][]byte{formatstest.Workbook(content), formatstest.Parquet(content, &parquet.Snappy)} {
		account := &budget{limit: 1 << 30}
		kept := testkit.Retained(func() any {
			f := testkit.Must(table.Open(work.WithAccount(t.Context(), account), data, table.Options{}, text.Limits{}))
			return testkit.Must(table.New(f, table.Options{}))
		})
		if kept < 5000*4*16 || account.used < kept || account.peak <= account.used {
			t.Errorf("%q keeps %.0f bytes, and reserved %.0f, with a peak of %.0f", data[:4], kept, account.used, account.peak)
		}
	}
}

// deltaParquet returns an edge list as CSV, and as Parquet in the encoding DELTA_BYTE_ARRAY.
func deltaParquet(stem string, n int) (content string, data []byte) {
	type edge struct {
		Source string `parquet:"source,delta"`
		Target string `parquet:"target,delta"`
	}
	edges, rows := make([]edge, n), []string{"source,target"}
	for i := range edges {
		edges[i] = edge{fmt.Sprint(stem, i), fmt.Sprint(stem, i*i%997)}
		rows = append(rows, edges[i].Source+","+edges[i].Target)
	}
	var out bytes.Buffer
	testkit.Must(0, parquet.Write(&out, edges))
	return strings.Join(rows, "\n"), out.Bytes()
}

func TestParquetTextsThatSharePrefixes(t *testing.T) {
	for _, n := range []int{2, 33, 129, 700} { // one value past a miniblock, and past a block
		content, data := deltaParquet("station", n)
		want, _ := formatstest.MustLoad(t, []byte(content), "")
		if g, _ := formatstest.MustLoad(t, data, ""); g.ID() != want.ID() {
			t.Errorf("%d edges give another graph", n)
		}
	}
	_, data := deltaParquet(strings.Repeat("x", 2000), 500)
	limits := text.Limits{Bytes: 200_000}
	if int64(len(data)) > limits.Bytes {
		t.Fatalf("the file itself has %d bytes", len(data))
	}
	f := testkit.Must(table.Open(t.Context(), data, table.Options{}, limits))
	var err error
	if used := testkit.Allocated(func() { _, err = table.New(f, table.Options{}) }); used > 1e6 {
		t.Errorf("refusing it took %.0f bytes", used)
	}
	formatstest.WantFault(t, err, fault.KindTooLarge)
}
