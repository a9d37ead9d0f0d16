package readings

import (
	"context"
	"math"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

// Spectrum reads a table with the columns frequency and psd, or a JSON object with
// frequencies and psd. The replies of an estimate are such files.
func Spectrum(
	ctx context.Context, data []byte, o table.Options, l text.Limits,
) (frequencies, psd []float64, err error) {
	f, err := table.Open(ctx, data, o, l)
	if err != nil {
		return nil, nil, err
	}
	if jsonwalk.IsJSON(f) {
		return readJSONSpectrum(f)
	}
	t, err := table.New(f, o)
	if err != nil {
		return nil, nil, err
	}
	frequency := table.Role{Usual: [][]string{{"frequency", "frequencies"},
		{"eigenvalue", "eigenvalues", "lambda", "freq"}}}
	power := table.Role{Usual: [][]string{{"psd"}, {"power", "spectrum"}}}
	header, ok := t.FindHeader(func(cells []string) bool {
		return len(frequency.Candidates(cells)) == 1 && len(power.Candidates(cells)) == 1
	})
	if !ok {
		return nil, nil, text.InvalidAt(t.Head[0].Line, "",
			"expected a header with one column named frequency and one named psd; add it")
	}
	if err := t.UseHeader(header); err != nil {
		return nil, nil, err
	}
	columns := []int{frequency.Candidates(t.Headings)[0], power.Candidates(t.Headings)[0]}
	var pair []float64
	err = t.Rows(func(cells []string, line int) (err error) {
		if pair, err = t.AppendNumbers(pair[:0], cells, columns, line); err != nil {
			return err
		}
		if math.IsNaN(pair[0]) || math.IsNaN(pair[1]) {
			return text.InvalidAt(line, "", "the frequency or the psd is missing; fill it in, or remove the row")
		}
		frequencies, psd = text.Push(frequencies, pair[0]), text.Push(psd, pair[1])
		return l.CheckCells(len(psd), 2)
	})
	return frequencies, psd, err
}

func readJSONSpectrum(f *text.File) (frequencies, psd []float64, err error) {
	err = jsonwalk.Read(f.Ctx, f.Data, "", func(r *jsonwalk.Reader) error {
		return r.Object("an object with frequencies and psd", nil, func(key string) (err error) {
			switch key {
			case "frequencies":
				frequencies, err = r.Row(nil, f.Limits, false)
			case "psd":
				psd, err = r.Row(nil, f.Limits, false)
			default:
				err = r.Skip()
			}
			return err
		})
	})
	if err == nil && (len(psd) == 0 || len(psd) != len(frequencies)) {
		err = fault.Invalid("", "the JSON has %d frequencies and %d values of psd; give both lists, of one length",
			len(frequencies), len(psd))
	}
	return frequencies, psd, err
}
