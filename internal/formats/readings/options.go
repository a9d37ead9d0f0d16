package readings

import (
	"strings"
	"time"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/option"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/timeline"
)

// Options say how to read a file of readings or a covariance. The zero value
// leaves it to the content.
type Options struct {
	table.Options
	// MissingValues are the request's. The reader needs them only to keep them out of means.
	MissingValues []float64
	// KeepOthers asks for Result.Others.
	KeepOthers bool

	lenient            bool // a cell that is no number is missing
	given              []string
	layout             string
	node, value        string
	time, missing      []string
	where              []condition
	step               time.Duration
	from, before       bound
	repeats, dateOrder string
}

// The values of the repeats option.
const repeatsMean, repeatsFirst, repeatsLast = "mean", "first", "last"

// timeOptions apply to snapshots in every layout and format.
var timeOptions = []string{"step", "repeats", "date_order", "from", "before"}

func (o *Options) setters() option.Setters {
	return o.AddSetters(option.Setters{
		"layout":      option.Choice(&o.layout, layoutWide, layoutTransposed, layoutLong),
		"time_column": option.ShortList(&o.time), "node_column": option.Text(&o.node), "value_column": option.Text(&o.value),
		"missing_text": option.ShortList(&o.missing),
		"where":        o.setWhere,
		"step":         o.setStep,
		"from":         o.from.set,
		"before":       o.before.set,
		"repeats":      option.Choice(&o.repeats, repeatsMean, repeatsFirst, repeatsLast),
		"date_order": option.Choice(&o.dateOrder, string(timeline.DayFirst), string(timeline.MonthFirst),
			string(timeline.YearFirst), string(timeline.AsText)),
	})
}

func (o *Options) setWhere(value string) error {
	var items []string
	if err := option.ShortList(&items)(value); err != nil {
		return err
	}
	for _, item := range items {
		column, wanted, ok := strings.Cut(item, ":")
		if column = strings.TrimSpace(column); !ok || column == "" {
			return fault.Invalid("", "%s is no condition; write column:value, such as parameter:no2", fault.Quote(item))
		}
		o.where = append(o.where, condition{column, strings.TrimSpace(wanted)})
	}
	return nil
}

func (o *Options) setStep(value string) error {
	step, ok := timeline.ParseStep(value)
	if o.step = step; !ok {
		return fault.Invalid("", "%s is no length of time; write one such as 30s, 15m, 1h or 1d", fault.Quote(value))
	}
	return nil
}

// OptionNames lists what ParseOptions knows, sorted.
func OptionNames() []string { return new(Options).setters().Names() }

// ParseOptions reads options by name. An empty value is the default.
func ParseOptions(values map[string]string) (o Options, err error) {
	o.given, err = o.setters().Apply(values)
	return o, err
}
