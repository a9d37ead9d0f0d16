package timeline

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestEverySpellingOfOneInstant(t *testing.T) {
	for want, labels := range map[string]string{
		"2024-01-31T18:30:00Z": `2024-01-31T18:30:00Z|2024-01-31 18:30|2024-01-31 18:30:00.000|2024-01-31T19:30+01:00|` +
			`2024-01-31 13:30:00-0500|2024-01-31 19:30:00+01|2024-02-01T00:00:00+05:30|2024-01-31 18:30:00 UTC|` +
			`2024-01-31 19:30 CET|2024-01-31 19:30 GMT+1|2024-01-31T19:30+01:00[Europe/Paris]|2024/1/31 18:30|` +
			`2024-01-31 19:30:00 +0100 CET|2024.01.31 18.30|2024-01-31_18:30:00|2024 1 31 18 30|2024-01-31 1830|` +
			`31/01/2024 18:30|1/31/2024 6:30 PM|01/31/24 06:30:00 pm|31.01.2024, 18:30|31-01-2024 18h30|18:30 31/01/2024|` +
			`31 Jan 2024 18:30|31-JAN-24 18:30|31JAN2024:18:30:00|January 31st, 2024 at 6:30 p.m.|31. Januar 2024 18:30|` +
			`Wed, 31 Jan 2024 18:30:00 GMT|Wed Jan 31 18:30:00 2024|Wed Jan 31 13:30:00 EST 2024|2024-Jan-31 18:30|` +
			`20240131183000|202401311830|20240131T183000Z|20240131 1830|2024013118:30|2024年1月31日 18:30|` +
			`1706725800|1706725800.0|1706725800000|1706725800000000000|45322.770833|45322,7708|2024-031T18:30|` +
			`2024-W05-3T18:30|X2024.01.31.18.30.00|31.01.2024 18:30 - 31.01.2024 18:45|2024-01-31 18:30 LST`,
		"2024-02-01T00:00:00Z": `2024-02-01|2024-02|Feb 2024|02/2024|202402|20240201|2024020100|2024-01-31 24:00|` +
			`2024013124|2024-02-01 12:00 AM|2024-02-01 0|45323|01.02.2024|1 févr. 2024|2024-02-01Z|2024-02-01+00:00`,
		"1975-06-01T00:00:00.25Z": `1975-06-01 00:00:00,25|170812800.25|170812800250|1-Jun-75 0:00:00.250`,
	} {
		for label := range strings.SplitSeq(labels, "|") {
			c, err := Parse([]string{label}, "")
			if err != nil || c.Times == nil || c.Times[0].Format(time.RFC3339Nano) != want || FormOf(label) == NoTime {
				t.Errorf("%s: got %v, %v; want %s", label, c.Times, err, want)
			}
		}
	}
}

func TestLabelsThatAreNoTimes(t *testing.T) {
	for label := range strings.SplitSeq("|0|17|2024|12.5|Mon|May|06:00|t1|1 2 3|1.2.3|22016001|716328|2024-13-01|"+
		"2023-02-29|2024-01-31 25:00|2024-01-31 total|Mean 2024|10.0.0.1|2024 12|-5|1,234|01-001-0002", "|") {
		if form := FormOf(label); form != NoTime {
			t.Errorf("%q has the form %d", label, form)
		}
	}
	for _, labels := range [][]string{{"0", "1"}, {"19999", "20000", "20001"}, {"Mon", "Tue"}} {
		if c, err := Parse(labels, ""); c.Times != nil || err != nil {
			t.Errorf("%q: got %v, %v", labels, c.Times, err)
		}
	}
}

func TestAColumnIsReadOneWay(t *testing.T) {
	var twoDays []string
	for hour := range 48 {
		twoDays = append(twoDays, fmt.Sprintf("03/%02d/2025 %d:00", 1+hour/24, hour%24))
	}
	for _, c := range []struct {
		labels string
		order  Order
		last   string
		guess  Guess
	}{
		{"13/01/2024|01/02/2024", "", "2024-02-01 00:00", Guess{}},
		{"01/13/2024|01/02/2024", "", "2024-01-02 00:00", Guess{}},
		{"31/01/24|01/02/24", "", "2024-02-01 00:00", Guess{}},
		{"01/02/2024|02/01/2024", MonthFirst, "2024-02-01 00:00", Guess{}},
		{"01/03/2024|02/03/2024|03/03/2024", "", "2024-03-03 00:00", Guess{Order: DayFirst}},
		{"25-03-30|25-03-31|25-04-01", "", "2025-04-01 00:00", Guess{YearFirst, true}},
		{strings.Join(twoDays, "|"), "", "2025-03-02 23:00", Guess{MonthFirst, true}},
		{"2024-01-31 100|2024-01-31 30", "", "2024-01-31 00:30", Guess{}},
		{"2024-01-31 22:00-23:00|2024-01-31 23:00-00:00", "", "2024-01-31 23:00", Guess{}},
		{"2024-10-27T02:00+02:00|2024-10-27T02:00+01:00", "", "2024-10-27 01:00", Guess{}},
		{"2001010100|2001013700", "", "2033-05-29 21:08", Guess{}},
	} {
		got, err := Parse(strings.Split(c.labels, "|"), c.order)
		if err != nil || got.Times[len(got.Times)-1].Format("2006-01-02 15:04") != c.last || got.Guess != c.guess {
			t.Errorf("%s: got %v, %v", c.labels, got, err)
		}
	}
}

func TestColumnsThatCannotBeReadOneWay(t *testing.T) {
	for labels, want := range map[string]Error{
		"01/02/2024|02/01/2024":                   {0, "may be 1 February 2024 or 2 January 2024", true},
		"13/01/2024|01/13/2024":                   {1, "same way", false},
		"2024-01-01|2024-01-02|total":             {2, "is no time", false},
		"2024-01-01 00:00|2024-01-01 01:00+01:00": {0, "no time zone", false},
		"2024-01-01 1|2024-01-01 48":              {1, "past 24", false},
	} {
		_, err := Parse(strings.Split(labels, "|"), "")
		if e, ok := errors.AsType[*Error](err); !ok || e.Index != want.Index || e.Ambiguous != want.Ambiguous ||
			!strings.Contains(e.Cause, want.Cause) {
			t.Errorf("%s: got %#v", labels, err)
		}
	}
}

func TestSteps(t *testing.T) {
	for text, want := range map[string]string{"1h": "1h", "15min": "15m", "1h30m": "90m", "1D": "1d", "24h": "1d",
		"2 weeks": "2w", "0.5s": "500ms", "1M": "", "0h": "", "-1h": "", "60": ""} {
		if step, ok := ParseStep(text); ok != (want != "") || ok && FormatStep(step) != want {
			t.Errorf("%s: got %v, %v", text, step, ok)
		}
	}
	if got := UsualStep(59*time.Minute + 12*time.Second); got != time.Hour {
		t.Errorf("got %v", got)
	}
	c, _ := Parse([]string{"2024-01-31T06:10+05:30"}, "")
	if got := c.Format(c.Nearest(c.Times[0], time.Hour)); got != "2024-01-31T06:00:00+05:30" {
		t.Errorf("got %s", got)
	}
}

// Whatever is read comes back the same from its own ISO spelling.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"2024-01-31T18:30+01:00|2024-W05-3", "1/2/24 6:30 PM|2/2/24", "45322.5", "1706725800",
		"Wed Jan 31 13:30:00 EST 2024|20240131"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		labels := strings.Split(text, "|")
		FormOf(text)
		ParseStep(text)
		c, err := Parse(labels, "")
		if err != nil || c.Times == nil {
			return
		}
		if len(c.Times) != len(labels) {
			t.Fatalf("got %v", c.Times)
		}
		for _, instant := range c.Times {
			again, err := Parse([]string{instant.Format(time.RFC3339Nano)}, "")
			if year := instant.Year(); year >= minYear && year <= maxYear && (err != nil || !again.Times[0].Equal(instant)) {
				t.Fatalf("%v came back as %v, %v", instant, again.Times, err)
			}
		}
	})
}
