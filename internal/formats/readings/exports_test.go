package readings_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/testkit"
)

// The files in testdata/exports have the shapes of real exports, and the invented readings of readings.csv.
var (
	stations = formatstest.GraphOf(
		strings.Fields("Alder Birch Cedar Dunlin Elm Fern Gorse Hazel Ivy Juniper Kestrel Larch")...)
	observed     = "Alder,Birch,Cedar,Dunlin,Elm,Fern,Gorse,Hazel"
	firstOfMarch = time.Date(2025, time.March, 1, 0, 0, 0, 0, time.UTC)
)

func export(name string) []byte { return testkit.Must(os.ReadFile("testdata/exports/" + name)) }

func load(data []byte, options string, g readings.NodeSet) (*readings.Result, error) {
	return formatstest.LoadTable(readings.Snapshots, data, options, g, text.Limits{})
}

// cleanRows splits readings.csv without the reader under test: a header, and 24 rows of a time and 8 readings.
func cleanRows() (rows [][]string) {
	for line := range strings.Lines(string(export("readings.csv"))) {
		rows = append(rows, strings.Split(strings.TrimSpace(line), ","))
	}
	return rows
}

// wantClean checks that a result holds the first nodes of readings.csv, at its hours unless it has no times.
func wantClean(t *testing.T, got *readings.Result, nodes int, timed bool) {
	t.Helper()
	clean := cleanRows()
	if rows, _ := got.Values.Dims(); rows != 24 || !slices.Equal(got.Nodes, clean[0][1:1+nodes]) ||
		timed != (got.Instants != nil) {
		t.Fatalf("got %d rows of %v at %v\n%s", rows, got.Nodes, got.Instants, got.Report.Description)
	}
	for i, row := range clean[1:] {
		if timed && !got.Instants[i].Equal(firstOfMarch.Add(time.Duration(i)*time.Hour)) {
			t.Fatalf("row %d is at %v\n%s", i, got.Instants[i], got.Report.Description)
		}
		for j := range nodes {
			if x := got.Values.At(i, j); fmt.Sprintf("%.1f", x) != row[1+j] {
				t.Fatalf("row %d has %v for %s\n%s", i, x, row[1+j], got.Report.Description)
			}
		}
	}
}

func TestExportsGiveTheCleanReadings(t *testing.T) {
	for _, c := range []struct {
		file, options string
		nodes         int
		warnings      string
	}{
		{"readings.csv", "", 8, ""},
		{"two_variables.csv", "where=parameter:temp", 8, ""},
		{"mixed_variables.csv", "where=parameter:no2", 6, ""},
		{"mixed_variables.csv", "nodes=Alder,Birch", 2, ""},
		{"rows_of_metadata.csv", "", 8, "skipped_rows"},
		{"two_level_header.csv", "", 8, "skipped_rows"},
		{"trailer.csv", "", 8, "skipped_rows"},
		{"repeated_rows.csv", "", 8, ""},
		{"clock_offsets.csv", "step=1h", 8, ""},
		{"two_spellings.csv", "", 8, ""},
		{"own_headings.csv", "value_column=t", 8, ""},
		{"logger.dat", "", 6, "unmatched_columns skipped_rows"},
		{"unit_in_cells.csv", "", 8, ""},
		{"unit_in_headings.csv", "", 8, ""},
		{"transposed_bare.csv", "layout=transposed&nodes=" + observed, 8, ""},
	} {
		for _, g := range []readings.NodeSet{stations, nil} {
			t.Run(fmt.Sprint(c.file, "?", c.options, " graph=", g != nil), func(t *testing.T) {
				got, err := load(export(c.file), c.options, g)
				if err != nil {
					t.Fatal(err)
				}
				if c.file == "logger.dat" && math.IsNaN(got.Values.At(3, 5)) { // its one NAN
					got.Values.Set(3, 5, 13.7)
				}
				wantClean(t, got, c.nodes, c.file != "transposed_bare.csv")
				if codes := formatstest.Codes(got.Warnings); g != nil && codes != c.warnings {
					t.Errorf("got %v", got.Warnings)
				}
				if c.file == "clock_offsets.csv" && got.Times[1] != "2025-03-01 01:00:00" {
					t.Errorf("got the labels %q", got.Times)
				}
			})
		}
	}
}

func TestExportsThatNeedAnOption(t *testing.T) {
	for file, parts := range map[string][]string{
		"late_column.csv":     {"value_column: ", `"temp", "battery"`},
		"mixed_variables.csv": {"where: ", `"no2", "o3"`, "where=parameter:no2"},
		"two_variables.csv":   {"where: ", `"rh", "temp"`},
		"clock_change.csv":    {"repeats: ", "2025-10-26 02:00:00"},
		"clock_offsets.csv":   {"step: ", "step=1h"},
		"own_headings.csv":    {"value_column: ", `"t", "u"`},
		"stations.csv":        {"is a graph", "stations"},
	} {
		for _, g := range []readings.NodeSet{stations, nil} {
			t.Run(fmt.Sprint(file, " graph=", g != nil), func(t *testing.T) {
				_, err := load(export(file), "", g)
				formatstest.WantFault(t, err, fault.KindInvalid, parts...)
				if file == "late_column.csv" && fault.As(err).Code != text.CodeAmbiguous {
					t.Errorf("got the code %s", fault.As(err).Code)
				}
			})
		}
	}
	_, err := load(export("two_variables.csv"), "repeats=mean", stations)
	formatstest.WantFault(t, err, fault.KindInvalid, "where=")
}

func TestALongTableComesInOrderOfTime(t *testing.T) {
	got := testkit.Must(load(export("by_station_with_gap.csv"), "", stations))
	if len(got.Times) != 24 || !slices.IsSorted(got.Times) || !math.IsNaN(got.Values.At(5, 0)) ||
		got.Values.At(5, 1) != 16.5 {
		t.Errorf("got %s at %q", describe(got), got.Times)
	}
}

func TestRepeatsSettlesTheAutumnHour(t *testing.T) {
	for rule, want := range map[string]float64{"first": 12.3, "last": 14.3, "mean": 13.3} {
		got := testkit.Must(load(export("clock_change.csv"), "repeats="+rule, stations))
		if x := got.Values.At(2, 0); len(got.Times) != 23 || math.Abs(x-want) > 1e-12 {
			t.Errorf("%s: got %v, among %d times", rule, x, len(got.Times))
		}
	}
}

// longFile writes the clean readings with a row for each. In a row, {node} and {value} stand for themselves, {n} for
// the node's number from 1, and any other text in braces is a layout of the time.
func longFile(header, row string) string {
	clean, out := cleanRows(), header
	for i, cells := range clean[1:] {
		for j, value := range cells[1:] {
			out += spell(strings.NewReplacer("{node}", clean[0][1+j], "{value}", value, "{n}", fmt.Sprint(j+1)).Replace(row), i)
		}
	}
	return out
}

// wideFile is longFile with a row for each time. {nodes} and {values} stand for all of them, each in the form of cell.
func wideFile(header, row, heading, cell string) string {
	each := func(form string, cells []string) string {
		var all []string
		for _, c := range cells[1:] {
			all = append(all, strings.ReplaceAll(form, "@", c))
		}
		return strings.Join(all, ",")
	}
	clean := cleanRows()
	out := strings.ReplaceAll(header, "{nodes}", each(heading, clean[0]))
	for i, cells := range clean[1:] {
		out += spell(strings.ReplaceAll(row, "{values}", each(cell, cells)), i)
	}
	return out
}

func spell(row string, hour int) string {
	at := firstOfMarch.Add(time.Duration(hour) * time.Hour)
	row = strings.NewReplacer("{hour}", fmt.Sprint(hour), "{epoch}", fmt.Sprint(at.Unix()),
		"{serial}", fmt.Sprintf("%.5f", 45717+float64(hour)/24), "{iso}", at.Format(time.DateTime)).Replace(row)
	for strings.Contains(row, "{") {
		before, rest, _ := strings.Cut(row, "{")
		layout, after, _ := strings.Cut(rest, "}")
		row = before + at.Format(layout) + after
	}
	return row + "\n"
}

func plainWide(header, row string) string { return wideFile(header, row, "@", "@") }

func TestVariationsGiveTheCleanReadings(t *testing.T) {
	eight := func(cell string) string { return strings.Repeat(","+cell, 8) + "\n" }
	for _, c := range []struct{ name, file, options, warnings string }{
		{"epoch", plainWide("ts,{nodes}\n", "{epoch},{values}"), "", ""},
		{"epoch without a usual heading", plainWide("when,{nodes}\n", "{epoch}000,{values}"), "", ""},
		{"spreadsheet dates", plainWide("Date,{nodes}\n", "{serial},{values}"), "", ""},
		{"spreadsheet dates and hours", plainWide("Date,Hour,{nodes}\n", "45717,{hour},{values}"), "", ""},
		{"a count below compact times", plainWide("date,{nodes}\n", "{200601021504},{values}") + "24\n", "", "skipped_rows"},
		{"compact", plainWide("MESS_DATUM,{nodes}\n", "{2006010215},{values}"), "", ""},
		{"american", plainWide("Date Time,{nodes}\n", "{01/02/06 03:04:05 PM},{values}"), "date_order=mdy", ""},
		{"parts", plainWide("day,month,year,hour,{nodes}\n", "{2,1,2006},{hour},{values}"), "", ""},
		{"short parts", plainWide("YY,MM,DD,hh,mm,{nodes}\n", "{06,01,02,15,04},{values}"), "", ""},
		{"day of the year", plainWide("year,doy,hhmm,{nodes}\n", "{2006},60,{hour}00,{values}"), "", ""},
		{"date and hour", plainWide("date,hour,{nodes}\n", "{20060102},{hour},{values}"), "", ""},
		{"midnight and hour", plainWide("date,hour,{nodes}\n", "{2006-01-02} 00:00:00,{hour},{values}"), "", ""},
		{"clock first", plainWide("Uhrzeit,Tag,{nodes}\n", "{15:04},{02.01.2006},{values}"), "", ""},
		{"AM and PM apart", plainWide("date,time,AM/PM,{nodes}\n", "{2006-01-02,3:04,PM},{values}"), "", ""},
		{"AM and PM after a date and time", plainWide("when,,{nodes}\n", "{2006-01-02 03:04:05,pm},{values}"), "", ""},
		{"AM and PM before the hour", plainWide("date,period,hour,{nodes}\n", "{2006-01-02,PM,3},{values}"), "", ""},
		{"AM and PM beside 24 hours", plainWide("time,half,{nodes}\n", "{iso},{PM},{values}"), "", ""},
		{"AM and PM in a long table", longFile("site,date,time,x,v\n", "{node},{2006-01-02,03:04,PM},{value}"), "", ""},
		{"AM and PM left out of the option", longFile("site,a,b,c,v\n", "{node},{2006-01-02,03:04,PM},{value}"),
			"time_column=a,b", ""},
		{"AM and PM in Spanish", strings.NewReplacer(",AM,", ",a. m.,", ",PM,", ",p. m.,").Replace(
			plainWide("fecha,hora,x,{nodes}\n", "{2006-01-02,3:04,PM},{values}")), "", ""},
		{"neither AM nor PM", plainWide("date,time,x,{nodes}\n", "{2006-01-02,3:04,PM},{values}") + "2025-03-02,3:00," +
			eight("1"), "", "skipped_rows"},
		{"PM as a pollutant", longFile("site,time,what,v\n", "{node},{iso},PM,{value}"), "", ""},
		{"local and UTC", plainWide("time_local,time_utc,{nodes}\n", "{2006-01-02 15}:30,{iso},{values}"), "", ""},
		{"statistics", plainWide("time,{nodes}\n", "{iso},{values}") + "\nMin" + eight("1") + "Max" + eight("20") +
			"Data [%]" + eight("99.5") + "Exported by, someone\n", "", "skipped_rows"},
		{"metadata above", "lat" + eight("60.5") + plainWide("id,{nodes}\n", "{iso},{values}"), "", "skipped_rows"},
		{"blank corner", plainWide(",{nodes}\nheight"+eight("2")+eight("10"), "{iso},{values}"), "", "skipped_rows"},
		{"percent", wideFile("time,{nodes}\n", "{iso},{values}", "@ [%]", "@%"), "", ""},
		{"rows of two kinds", plainWide("time,type,{nodes}\n", "{iso},AQI"+eight("7")+"{iso},PM2.5,{values}"),
			"where=type:pm2.5", ""},
		{"columns of two kinds", wideFile("time,{nodes}\n", "{iso},{values}", "@ (%),@ (°C)", "80,@"),
			"where=heading:°C", ""},
		{"two levels", wideFile("station,{nodes}\nvar"+eight("rh,temp"), "{iso},{values}", "@,@", "80,@"),
			"where=var:temp", "skipped_rows"},

		{"long in any order", longFile("v,quand,ou\n", "{value},{02 Jan 2006 15:04},{node}"), "", ""},
		{"long without a header", longFile("", "{node},{2006-01-02,15:04},{value}"), "", ""},
		{"long with parts", longFile("site,year,month,day,hour,t\n", "{node},{2006,1,2},{hour},{value}"), "", ""},
		{"long with descriptions", longFile("code,name,lat,lon,time,unit,temp\n",
			"x{n},{node},60.{n},10.{n},{iso},C,{value}"),
			"", ""},
		{"long with a unit", longFile("time,station,value\n", "{iso},{node},{value} ug/m3"), "", ""},
		{"long with formats", longFile("# a gauge\nagency_cd\tsite_no\tdatetime\ttz_cd\t69928_00060\t69928_00060_cd\n"+
			"5s\t15s\t20d\t6s\t14n\t10s\n", "USGS\t{node}\t{iso}\tUTC\t{value}\tP"), "", "skipped_rows"},
		{"long with a title and totals", longFile("Hourly data\nFrom:,2025-03-01\n\ntime,station,value\n,,C\n",
			"{iso},{node},{value}") + "Total,,99\n192 rows\n", "", "skipped_rows"},
		{"long twice", longFile("time,station,value\n", "{iso},{node},{value}\n{2006-01-02T15:04},{node},{value}"), "", ""},
		{"long with codes", longFile("time,station,MAGNITUD,v\n", "{iso},{node},8,{value}\n{iso},{node},14,3.5"),
			"where=MAGNITUD:8", ""},
		{"long with a comment for a header", longFile("# STN,YYYYMMDD,   HH,    T\n# \n",
			"  {node},{20060102},{hour},{value}"),
			"", ""},
		{"long with compact dates and no header", longFile("", "{node},{2006010215},TMAX,{value},,S"), "", ""},
		{"t beside compact times", longFile("station,MESS_DATUM,T\n", "{node},{2006010215},{value}"), "", ""},
		{"a height that changes", longFile("station,time,height,note\n", "{node},{iso},{value},ok"), "", ""},
		{"a height that stays", longFile("station,time,height,temp\n", "{node},{iso},1{n},{value}"), "", ""},
		{"flags as numbers", longFile("station,time,temp,validity\n", "{node},{iso},{value},{3}"), "", "mixed_kinds"},
		{"one flag among blanks", strings.Replace(longFile("station,time,temp,flag\n", "{node},{iso},{value},"),
			",\n", ",E\n", 1), "", "mixed_kinds"},
		{"japanese", plainWide("日時,{nodes}\n", "{2006年1月2日}{hour}時,{values}"), "", ""},
		{"korean", plainWide("일시,{nodes}\n", "{2006년 1월 2일 15시 04분},{values}"), "", ""},
		{"jitter", longFile("time,station,value\n", "{2006-01-02 15}:0{n}:1{n},{node},{value}"), "step=1h", ""},
	} {
		for _, g := range []readings.NodeSet{stations, nil} {
			if g == nil && c.name == "long with descriptions" {
				continue // its nodes are then the codes
			}
			t.Run(fmt.Sprint(c.name, " graph=", g != nil), func(t *testing.T) {
				got, err := load([]byte(c.file), c.options, g)
				if err != nil {
					t.Fatal(err)
				}
				wantClean(t, got, 8, true)
				if formatstest.Codes(got.Warnings) != c.warnings {
					t.Errorf("got %v", got.Warnings)
				}
			})
		}
	}
}

func TestVariationsThatAreRefused(t *testing.T) {
	for _, c := range []formatstest.Refusal{
		{longFile("time,station,what,value\n", "{iso},{node},up,{value}\n{iso},{node},down,1"),
			"repeats=mean", "where", "what:"},
		{longFile("time,station,x1,value\n", "{iso},{node},ppb,{value}") + "2025-03-01 00:00,Ivy,ppm,1",
			"", "where", "x1:ppb"},
		{longFile("time,station,height,battery\n", "{iso},{node},{value},3.5"), "", "value_column", `"height", "battery"`},
		{longFile("time,station,lead,battery\n", "{iso},{node},<0.5,3.5"), "", "value_column", `"lead", "battery"`},
		{longFile("time,station,quantity,price\n", "{iso},{node},{hour}{n},3.5"), "", "value_column", `"quantity", "price"`},
		{longFile("Zeit,Station,Komponente,Wert\n", "{iso},{node},K{n},{value}"), "", "where", "Komponente:K1"},
		{string(export("transposed_bare.csv")), "", "line 1", "layout=transposed"},
		{longFile("time,station,depth,value\n", "{iso},{node},1,{value}\n{iso},{node},5,1"), "", "repeats", "where=depth:1"},
		{longFile("time,station,kind,value\n", "{iso},{node},a,{value}"), "where=kind:b", "where", `among "a"`},
		{longFile("time,station,value\n", "{iso},{node},{value}"), "where=kind:b", "where", "headings are"},
		{longFile("time,station,value\n", "{hour},{node},{value}"), "step=1h", "step", "time_column"},
		{plainWide("time,type,{nodes}\n", "{iso},AQI,1,1,1,1,1,1,1,1\n{iso},PM2.5,{values}"), "", "where", "type:AQI"},
		{wideFile("time,{nodes}\n", "{iso},{values}", "@_rh,@_temp", "80,@"), "", "where", "heading:rh"},
		{"who,year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\nAlder,2020" + strings.Repeat(",1", 12),
			"time_column=3&node_column=1", "time_column", "makes a date"},
		{"time,Alder (°C),Birch (°F)\n2025-03-01,1,34", "", "where", "heading:°C"},
		{"time,Alder,Birch\n2025-03-01,900 W,1 kW\n2025-03-02,800 W,950 W", "", "line 2", "other readings are in W"},
		{"time,Alder\n2025-03-01,1\n2025-03-01,2", "", "repeats: line 3", "line 2"},
		{"time,Alder\n1740808800,1\n1740812400,2\n2025-03-01 08:00,3", "", "date_order: line 2", "one way"},
		{"time,Alder\n01/02/2025,1\n02/01/2025,2", "", "date_order: line 2", "date_order=mdy"},
		{"time,Alder\n13/02/2025,1\n02/14/2025,2", "", "date_order: line 3", "date_order=none"},
		{"time,Alder,Birch\n2025-03-01,1,2\ntime,Birch,Alder\n2025-03-02,2,1", "", "skip_lines: line 3", "second table"},
		{"time,Alder,Birch\n2025-03-01,1,2\n2025-03-02,1", "", "line 3", "2 cells"},
		{"time,station,value\n2025-03-01 06:00:01,Alder,1\n2025-03-01 06:00:07,Birch,2\n2025-03-01 06:02,Elm,2", "",
			"step", "step=15m"},
		{plainWide("time,{nodes},Ivy\n", "{iso},{values},\n{2006-01-02 15:04}:09,,,,,,,,,1"), "", "step", "step=1h"},

		{"source,target,weight\nAlder,Birch,1\nAlder,Cedar,2", "", "this file is a graph", "edges"},
		{"Alder Birch\nAlder Cedar\nBirch Cedar", "", "this file is a graph", "edges"},
		{",Alder,Birch\nAlder,0,1\nBirch,1,0", "", "this file is a graph", "matrix"},
		{"name,x,y\nAlder,0,1.5\nBirch,1,0", "", "this file is a graph", "stations"},
		{"id,geometry\nAlder,POINT (10.5 60.5)\nBirch,POINT (11 61)", "", "this file is a graph", "stations"},
		{"id,at\nAlder,\"60.5, 10.5\"\nBirch,\"61.5, 11.5\"", "", "this file is a graph", "stations"},
		{`{"nodes": [{"id": "Alder"}], "links": []}`, "", "this file is a graph", "JSON"},
		{"<?xml version=\"1.0\"?>\n<graphml><graph/></graphml>", "", "this file is a graph", "networks"},
	} {
		t.Run(fault.Clip(c.Text), func(t *testing.T) {
			_, err := load([]byte(c.Text), c.Options, stations)
			formatstest.CheckRefusal(t, c, err)
		})
	}
}

func TestKindsWithNumericCodesAreNoticed(t *testing.T) {
	const later, header = "{2006-01-02 15}:30", "time,station,chan,"
	byStation := strings.NewReplacer("Alder,1,", "Alder,2,9", "Birch,1,", "Birch,2,9")
	for _, c := range []struct{ name, file, options, warnings string }{
		{"at one time", longFile(header+"value\n", "{iso},{node},1,{value}\n{iso},{node},2,12"), "repeats=mean", "mixed_kinds"},
		{"in turn", longFile(header+"value\n", "{iso},{node},1,{value}\n"+later+",{node},2,{value}"), "", "mixed_kinds"},
		{"chosen readings", longFile(header+"v\n", "{iso},{node},1,{value}\n"+later+",{node},2,80"), "value_column=v",
			"mixed_kinds"},
		{"by station", byStation.Replace(longFile(header+"value\n", "{iso},{node},1,{value}")), "", "mixed_kinds"},
		{"wide", plainWide("time,chan,{nodes}\n", "{iso},1,{values}\n{iso},2,1,1,1,1,1,1,1,1"), "repeats=mean",
			"unmatched_columns mixed_kinds"},
		{"one code", longFile(header+"value\n", "{iso},{node},1,{value}"), "", ""},
		{"another reading", longFile("time,station,cloud,v\n", "{iso},{node},1,{value}\n"+later+",{node},8,{value}"),
			"value_column=v", ""},
	} {
		got, err := load([]byte(c.file), c.options, stations)
		if err != nil || formatstest.Codes(got.Warnings) != c.warnings ||
			c.warnings != "" && !strings.Contains(fmt.Sprint(got.Warnings), "where=chan:") {
			t.Errorf("%s: got %v, %v", c.name, got, err)
		} else if c.warnings != "" {
			if got = testkit.Must(load([]byte(c.file), c.options+"&where=chan:1", stations)); got.Warnings != nil {
				t.Errorf("%s, with where: got %v", c.name, got.Warnings)
			}
		}
	}
}

func TestOrderAndMerging(t *testing.T) {
	for _, c := range []struct{ file, options, want, warnings string }{
		{"time,Alder\n2025-03-02,2\n2025-03-01,1\n2025-03-02T00:00,2", "", "[Alder] [[2] [1]] [2025-03-02 2025-03-01]", ""},
		{"time,Alder\n23:00,1\n00:00,2\n23:00,3", "", "[Alder] [[1] [2] [3]] [23:00 00:00 23:00]", ""},
		{"step,node,value\n10,Alder,1\n9,Alder,2", "", "[Alder] [[1] [2]] [10 9]", ""},
		{"year,node,value\n2021,Alder,1\n2019,Alder,2\n2020,Elm,3", "",
			"[Alder Elm] [[2 NaN] [NaN 3] [1 NaN]] [2019 2020 2021]", ""},
		{"0,1\n7,2", "nodes=Elm,Alder&header=true", "[Elm Alder] [[7 2]] []", ""},
		{"step,Alder\n0,1\n1,2\nelevation,80", "", "[Alder] [[1] [2]] [0 1]", "skipped_rows"},
		{"date,period,Alder\n2025-03-01,47,1\n2025-03-01,48,2", "", "[Alder] [[1] [2]] [2025-03-01 47 2025-03-01 48]", ""},
		{"time,Alder\n2025-02-29,1\n2025-02-30,2", "date_order=none", "[Alder] [[1] [2]] [2025-02-29 2025-02-30]", ""},
		{"time,Alder\n2025-03-01T06:10Z,1\n2025-03-01T05:50Z,2\n2025-03-01T07:20Z,4", "step=1h",
			"[Alder] [[1.5] [4]] [2025-03-01T06:00:00Z 2025-03-01T07:00:00Z]", ""},
		{"site,datetime,tz_cd,flow\nAlder,2025-11-02 01:00,EST,2\nAlder,2025-11-02 01:00,EDT,1", "",
			"[Alder] [[1] [2]] [2025-11-02 01:00 2025-11-02 01:00]", ""},
		{"station,unit,2025-03-02,2025-03-01,2025-03-02\nAlder,C,2,1,2\nAlder,F,36,34,36\nEOF", "where=unit:C",
			"[Alder] [[2] [1]] [2025-03-02 2025-03-01]", "skipped_rows"},
		{"time,station,flag,value\n1,Alder,ok,1\n2,Alder,suspect,2", "", "[Alder] [[1] [2]] [1 2]", "mixed_kinds"},
		{"time,station,town,value\n1,Alder,A,1\n1,Birch,B,2\n1,Elm,B,1\n1,Fern,A,2", "",
			"[Alder Birch Elm Fern] [[1 2 1 2]] [1]", ""},
		{`{"nodes": ["Alder"], "times": [1740787200, 1740787200], "snapshots": [[1], [3]]}`, "repeats=mean",
			"[Alder] [[2]] [1740787200]", ""},
	} {
		got, err := load([]byte(c.file), c.options, stations)
		if err != nil {
			t.Errorf("%s: %v", c.file, err)
		} else if s := fmt.Sprint(describe(got), " ", got.Times); s != c.want ||
			formatstest.Codes(got.Warnings) != c.warnings {
			t.Errorf("%s: got %s, with %v\n%s", c.file, s, got.Warnings, got.Report.Description)
		}
	}
}

func TestMissingValuesStayOutOfAStepsMean(t *testing.T) {
	o := testkit.Must(readings.ParseOptions(map[string]string{"step": "1h"}))
	o.MissingValues = []float64{-9999}
	data := []byte("time,Alder\n2025-03-01 06:00,3\n2025-03-01 06:10,-9999")
	if got := describe(testkit.Must(readings.Snapshots(t.Context(), data, o, stations, nil, text.Limits{}))); got !=
		"[Alder] [[3]]" {
		t.Errorf("got %s", got)
	}
}

func TestOthersAreTheNodesLeftOut(t *testing.T) {
	for _, file := range []string{
		"time,Alder,Birch\n2025-03-01,1,5\n2025-03-02,2,broken",
		"time,node,value\n2025-02-28,Birch,9\n2025-03-01,Birch,5\n2025-03-01,Alder,1\n2025-03-02,Alder,2",
	} {
		got := testkit.Must(readings.Snapshots(t.Context(), []byte(file), readings.Options{KeepOthers: true}, stations,
			[]string{"Alder"}, text.Limits{}))
		if s := describe(got) + describe(&readings.Result{Nodes: got.OtherNodes, Values: got.Others}); s !=
			"[Alder] [[1] [2]][Birch] [[5] [NaN]]" {
			t.Errorf("%s: got %s", file, s)
		}
	}
}

func TestRowsThatSpreadOverHoursDaysOrMonths(t *testing.T) {
	series := func(format string, from, to int) (cells string) {
		for i := from; i <= to; i++ {
			cells += fmt.Sprintf(format, i)
		}
		return cells
	}
	for _, c := range []struct {
		header, start, values, last string
		rows                        int
	}{
		{"ANO,MES,DIA" + series(",H%02[1]d,V%02[1]d", 1, 24), "2025,2,28", series(",%d,V", 1, 24), "2025-03-01 00:00", 24},
		{"date" + series(",%d", 0, 23), "2025-02-28", series(",%d", 1, 24), "2025-02-28 23:00", 24},
		{"date" + series(",%d:00", 1, 23) + ",0:00", "28/02/2025", series(",%d", 1, 24), "2025-03-01 00:00", 24},
		{"year,month" + series(",D%d", 1, 31), "2025,2", series(",%d", 1, 31), "2025-02-28 00:00", 28},
		{"year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Sum", "2025", series(",%d", 1, 13), "2025-12-01 00:00", 12},
	} {
		row := c.start + c.values + "\n"
		got, err := load([]byte("station,"+c.header+"\nAlder,"+row+"Birch,"+row+"Alder,"+row), "", stations)
		if err != nil || len(got.Instants) != c.rows || got.Values.At(c.rows-1, 1) != float64(c.rows) ||
			got.Instants[c.rows-1].Format("2006-01-02 15:04") != c.last {
			t.Errorf("%s: got %+v, %v", c.header, got, err)
		}
	}
}
