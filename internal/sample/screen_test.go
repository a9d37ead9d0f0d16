package sample

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
)

// A field gives the reading of sensor i at time t.
type field func(t, i int, random *rand.Rand) float64

func tenths(x float64) float64 { return math.Round(10*x) / 10 }

func temperature(t, _ int, random *rand.Rand) float64 {
	return tenths(12 + 4*math.Sin(float64(t)/4) + 0.7*random.NormFloat64())
}

func speed(t, i int, random *rand.Rand) float64 { return 50 + temperature(t, i, random) }

func rain(t, i int, random *rand.Rand) float64 {
	return tenths(max(temperature(t, i, random)-13, 0))
}

func showers(_, _ int, random *rand.Rand) float64 {
	if random.Float64() > 0.03 {
		return 0
	}
	return tenths(math.Exp(random.NormFloat64()))
}

func passengers(_, i int, random *rand.Rand) float64 {
	return math.Floor(float64(10+100*i*i) * random.ExpFloat64())
}

func onOff(_, _ int, random *rand.Rand) float64 { return float64(random.IntN(2)) }

// with replaces a share of the sensors' readings by a value.
func (f field) with(value, share float64, sensors ...int) field {
	return func(t, i int, random *rand.Rand) float64 {
		if slices.Contains(sensors, i) && math.Mod(float64(t+i)*math.Phi, 1) < share {
			return value
		}
		return f(t, i, random)
	}
}

func (f field) data(rows int, seed uint64) Data {
	names, random := strings.Fields("Alder Birch Cedar Dunlin Elm Fern Gorse Hazel"), rand.New(rand.NewPCG(seed, 1))
	d := Data{Nodes: linalg.Sequence(8), Snapshots: dense.Zeros(rows, 8), Center: CenterGlobal}
	d.Name = func(node int) string { return names[node] }
	d.Snapshots.Apply(func(t, i int, _ float64) float64 { return f(t, i, random) }, d.Snapshots)
	return d
}

func screened(d Data) (columns []int, text string) {
	var warnings fault.Warnings
	surveys := testkit.Must(surveyColumns(context.Background(), d.Snapshots))
	columns = testkit.Must(screenSnapshots(context.Background(), d, surveys, &warnings))
	for _, w := range warnings {
		text += w.Code + ": " + w.Message
	}
	return columns, text
}

func TestAMarkerIsNamedAtAnyShare(t *testing.T) {
	fields := map[string]field{
		"temperature": temperature, "rain": rain, "showers": showers, "passengers": passengers, "on or off": onOff,
	}
	for name, f := range fields {
		for _, rows := range []int{24, 3000} {
			for _, share := range []float64{0.05, 0.2, 0.5, 0.95, 1} {
				for _, sensors := range [][]int{{2}, {0, 1, 2, 3, 4, 5, 6}} {
					_, text := screened(f.with(-9999, share, sensors...).data(rows, 1))
					if !strings.Contains(text, "Cedar (-9999") || !strings.Contains(text, "missing_values") ||
						strings.Contains(text, "Hazel") {
						t.Errorf("%s, %d rows, %g of sensors %v: got %q", name, rows, share, sensors, text)
					}
				}
			}
		}
	}
}

func TestEachKindOfOutlierIsNamed(t *testing.T) {
	all, speed := linalg.Sequence(8), field(speed)
	for name, c := range map[string]struct {
		field field
		rows  int
		want  string
	}{
		"dropouts":         {speed.with(0, 0.1, all...), 24, "Exact zeros"},
		"mostly dropouts":  {speed.with(0, 0.7, all...), 24, "Exact zeros"},
		"one dead sensor":  {speed.with(0, 1, 2), 24, "Cedar (0 in 24 rows"},
		"a near marker":    {speed.with(-1, 0.3, 2), 500, "Cedar (-1 in"},
		"two markers":      {speed.with(-999, 0.6, 2).with(-9999, 0.3, 2), 500, "; -999 in"},
		"both ends":        {speed.with(0, 0.6, 2).with(6553.5, 0.3, 2), 500, "; 6553.5 in"},
		"no usual marker":  {field(showers).with(-7777, 0.4, 2), 500, "Cedar (-7777 in"},
		"inside the range": {field(passengers).with(-99, 0.1, 7), 500, "Hazel (-99 in"},
		"two snapshots":    {speed.with(1234, 0.5, 2), 2, "Cedar (1234 in row 0)"},
	} {
		var warnings fault.Warnings
		WarnOfOutliers(t.Context(), c.field.data(c.rows, 1), &warnings)
		if len(warnings) != 1 || !strings.Contains(warnings[0].Message, c.want) {
			t.Errorf("%s: got %v, want %q", name, warnings, c.want)
		}
	}
}

func TestSoundReadingsPassInSilence(t *testing.T) {
	humidity := func(t, i int, random *rand.Rand) float64 { return 100 - rain(t, i, random) }
	for name, f := range map[string]field{
		"temperature": temperature, "rain": rain, "showers": showers, "passengers": passengers,
		"a dry gauge": field(rain).with(0, 1, 2), "dry gauges": field(rain).with(0, 1, 0, 1, 2, 3, 4, 5, 6),
		"fog": field(humidity).with(100, 1, 2, 3),
	} {
		for _, rows := range []int{24, 100, 3000} {
			for seed := range uint64(10) {
				if columns, text := screened(f.data(rows, seed)); len(columns) < 8 || text != "" {
					t.Errorf("%s, %d rows, seed %d: kept %v, and warned %q", name, rows, seed, columns, text)
				}
			}
		}
	}
}

func TestFaultySensorsGoUnlessScreeningIsOff(t *testing.T) {
	copied := field(rain).data(100, 1)
	copied.Snapshots.SetCol(2, mat.Col(nil, 0, copied.Snapshots))
	for name, d := range map[string]Data{
		"stuck in range":      field(temperature).with(12, 1, 2).data(24, 1),
		"stuck in the rain":   field(rain).with(0.4, 1, 2).data(24, 1),
		"dead among dropouts": field(speed).with(0, 0.3, 0, 1, 3, 4, 5).with(0, 1, 2).data(24, 1),
		"a copied gauge":      copied,
	} {
		if columns, text := screened(d); len(columns) != 7 || columns[2] != 3 || !strings.Contains(text, "screen") {
			t.Errorf("%s: kept %v, and warned %q", name, columns, text)
		}
		d.Unscreened = true
		if columns, _ := screened(d); len(columns) != 8 {
			t.Errorf("%s: kept only %v without screening", name, columns)
		}
	}
}

func TestRealReadingsRaiseNoAlarm(t *testing.T) {
	for _, name := range []string{"molene/temperature-all", "metr-la/speed", "aqi36/pm25", "noaa-tmax/tmax",
		"de-pm10/pm10", "hangzhou/passengers"} {
		cells := testkit.DatasetTable(t, name+".csv")
		all := testkit.Dense(testkit.Numbers(cells[1:], 1, len(cells[0])))
		for _, rows := range []int{dense.NumRows(all) / 2, dense.NumRows(all) / 5, 168, 24, 1} {
			for from := 0; from+rows <= dense.NumRows(all); from += max(rows, 100) {
				var warnings fault.Warnings
				d := Data{Nodes: linalg.Sequence(dense.NumCols(all)), Snapshots: dense.RowRange(all, from, from+rows)}
				if WarnOfOutliers(t.Context(), d, &warnings); len(warnings) > 0 {
					t.Errorf("%s, %d rows from %d: %v", name, rows, from, warnings)
				}
			}
		}
		if _, text := screened(Data{Nodes: linalg.Sequence(dense.NumCols(all)), Snapshots: all}); text != "" {
			t.Errorf("%s: %s", name, text)
		}
	}
}

func BenchmarkWarnOfOutliers(b *testing.B) {
	for name, k := range map[string]int{"long": 250, "wide": 20_000} {
		d := Data{Nodes: linalg.Sequence(k), Snapshots: dense.Zeros(20_000_000/k, k)}
		random := rand.New(rand.NewPCG(1, 1))
		d.Snapshots.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, d.Snapshots)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				WarnOfOutliers(b.Context(), d, &fault.Warnings{})
			}
		})
	}
}
