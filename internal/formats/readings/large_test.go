package readings_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/testkit"
)

// A file of many parts, with notes that span lines, blank lines and rows without a time, must read as a small one does.
func TestAFileOfManyParts(t *testing.T) {
	const rows = 12_000
	value := func(row, node int) float64 { return float64(row) + float64(node+1)/8 }
	names := strings.Split(observed, ",")[:3]
	var wide, long strings.Builder
	wide.WriteString("time,Alder,Birch,Cedar,note\n")
	long.WriteString("station,time,value\n")
	at := func(row int) string { return firstOfMarch.Add(time.Duration(row) * time.Hour).Format(time.RFC3339) }
	for row := range rows {
		fmt.Fprintf(&wide, "%s,%v,%v,%v,\"a\n1,2,3,4,\"\"b\"\"\n\"\n", at(row), value(row, 0), value(row, 1), value(row, 2))
		if row%1000 == 999 {
			wide.WriteString("\nmean,1,2,3,\n")
		}
	}
	for node, name := range names {
		for row := rows - 1; row >= 0; row-- {
			fmt.Fprintf(&long, "%s,%s,%v\n", name, at(row), value(row, node))
		}
	}
	for _, file := range []string{wide.String(), long.String()} {
		got, err := load([]byte(file), "", stations)
		if err != nil || len(got.Times) != rows || fmt.Sprint(got.Nodes) != fmt.Sprint(names) {
			t.Fatalf("got %v", err)
		}
		for row := range rows {
			for node := range names {
				if got.Times[row] != at(row) || got.Values.At(row, node) != value(row, node) {
					t.Fatalf("row %d has %v at %s", row, got.Values.RawRowView(row), got.Times[row])
				}
			}
		}
		// Of two faults, the first in the file is reported.
		broken := strings.NewReplacer(",7000.25", ",7000.25?!", ",11000.375", ",oops").Replace(file)
		before, _, _ := strings.Cut(broken, "?!")
		line := 1 + strings.Count(before, "\n")
		_, err = load([]byte(broken), "", stations)
		formatstest.WantFault(t, err, fault.KindInvalid, fmt.Sprintf("line %d:", line))
	}
}

func TestAColumnThatFillsLateInALargeFileIsStillNoticed(t *testing.T) {
	var file strings.Builder
	file.WriteString("step,station,temp,battery\n")
	for row := range 40_000 {
		fmt.Fprintf(&file, "%d,Alder,,3.5\n", row)
	}
	_, err := load([]byte(file.String()+"40000,Alder,9.5,3.5\n"), "", stations)
	formatstest.WantFault(t, err, fault.KindInvalid, `"temp", "battery"`)
}

// largeWide returns a table of many parts whose rows end in one way, but for the last.
func largeWide(heading, usual, last string) []byte {
	const rows = 40_000
	file := []byte("time,Alder,Birch," + heading + "\n")
	for row := range rows {
		if row == rows-1 {
			usual = last
		}
		at := firstOfMarch.Add(time.Duration(row) * time.Hour)
		file = fmt.Appendf(file, "%s,%d.5,2,%s\n", at.Format(time.DateTime), row, usual)
	}
	return file
}

func TestWhatChangesInTheLastRowOfALargeWideTableIsNoticed(t *testing.T) {
	_, err := load(largeWide("unit", "ppb", "ppm"), "", stations)
	formatstest.WantFault(t, err, fault.KindInvalid, "where=unit:ppb")

	got := testkit.Must(load(largeWide("flag", "", "E"), "", stations))
	if codes := formatstest.Codes(got.Warnings); codes != "unmatched_columns mixed_kinds" {
		t.Errorf("a late flag gave %q", codes)
	}

	got = testkit.Must(load(largeWide("tz", "EDT", "EST"), "", stations))
	if last := len(got.Instants) - 1; got.Instants[last].Sub(got.Instants[last-1]) != 2*time.Hour {
		t.Errorf("a late change of zone gave %v", got.Instants[last-1:])
	}
}

func TestAFractionOfAnHourLateInALargeFileIsNotReadAsMinutes(t *testing.T) {
	file := []byte("date,hour,Alder\n")
	for row := range 40_000 {
		file = fmt.Appendf(file, "%s,1.5\n", firstOfMarch.Add(time.Duration(row)*time.Hour).Format("2006-01-02,15"))
	}
	got := testkit.Must(load(append(file, "2035-01-01,6.5,1.5\n"...), "", stations))
	if len(got.Instants) != 40_000 || formatstest.Codes(got.Warnings) != "skipped_rows" {
		t.Errorf("the last time is %v, with %v", got.Instants[len(got.Instants)-1], got.Warnings)
	}
}

// A grid is sampled at even distances, here of two rows.
func TestASampleOfALargeTableSeesEveryNode(t *testing.T) {
	file := []byte("time,station,value\n")
	for row := range 15_000 {
		at := firstOfMarch.Add(time.Duration(row) * time.Hour).Format(time.RFC3339)
		file = fmt.Appendf(file, "%s,Alder,1.5\n%[1]s,Birch,2.5\n", at)
	}
	if got, err := load(formatstest.Parquet(string(file), &parquet.Snappy), "", nil); err != nil ||
		fmt.Sprint(got.Nodes) != "[Alder Birch]" {
		t.Errorf("got %v", err)
	}
}

func TestAnEmptyRowIsReportedWhereverThePartsEnd(t *testing.T) {
	const row, firstPart = "1.5,2.5\n", 1 << 18 / 8
	for above := firstPart - 2; above <= firstPart+2; above++ {
		file := "Alder,Birch\n" + strings.Repeat(row, above) + ",\n" + row
		if got := testkit.Must(load([]byte(file), "", stations)); formatstest.Codes(got.Warnings) != "skipped_rows" {
			t.Errorf("below %d rows: got %v", above, got.Warnings)
		}
	}
}

func TestASensorThatIsMostlyOfflineIsNotLeftOutOfAHistory(t *testing.T) {
	file := "time,a,b\n"
	for hour, cell := range strings.Fields("off off off off off 1.5 2.5 3.5") {
		file += fmt.Sprintf("2025-03-01 0%d:00,1,%s\n", hour, cell)
	}
	large := regexp.MustCompile(`(,700[1-3].5,2,)off`).ReplaceAll(largeWide("Cedar", "off", "off"), []byte("${1}1.5"))
	for _, data := range [][]byte{[]byte(file), large} {
		_, err := load(data, "", nil)
		formatstest.WantFault(t, err, fault.KindInvalid, "missing_text")
	}
}
