package readings

import (
	"graphpsd/internal/formats/option"
	"graphpsd/internal/formats/table"
)

// Options say how to read a file of readings or a covariance. The zero value
// leaves it to the content.
type Options struct {
	table.Options
	given         []string
	layout        string
	node, value   string
	time, missing []string
}

func (o *Options) setters() option.Setters {
	return o.AddSetters(option.Setters{
		"layout":      option.Choice(&o.layout, layoutWide, layoutTransposed, layoutLong),
		"time_column": option.ShortList(&o.time), "node_column": option.Text(&o.node), "value_column": option.Text(&o.value),
		"missing_text": option.ShortList(&o.missing),
	})
}

// OptionNames lists what ParseOptions knows, sorted.
func OptionNames() []string { return new(Options).setters().Names() }

// ParseOptions reads options by name. An empty value is the default.
func ParseOptions(values map[string]string) (o Options, err error) {
	o.given, err = o.setters().Apply(values)
	return o, err
}
