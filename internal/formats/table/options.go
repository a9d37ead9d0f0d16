package table

import (
	"maps"

	"graphpsd/internal/formats/option"
	"graphpsd/internal/formats/text"
)

// None is the value of a column's option that says that there is no such column.
const None = "none"

var delimiters = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', "pipe": '|', "space": ' '}

// Options say how to split a file into cells. Zero values leave it to the content.
type Options struct {
	encoding, sheet    string
	delimiter, decimal byte
	skipLines          int
	Header, NoHeader   bool
	noComments         bool

	IsName func(string) bool // if set, a file whose first cell is a name such as #7 has no comments
}

// AddSetters adds the options of every table to others.
func (o *Options) AddSetters(others option.Setters) option.Setters {
	maps.Copy(others, option.Setters{
		"encoding": func(value string) error {
			o.encoding = value
			return text.CheckEncoding(value)
		},
		"sheet":      option.Text(&o.sheet),
		"delimiter":  option.Mark(&o.delimiter, delimiters),
		"decimal":    option.Mark(&o.decimal, map[string]byte{"point": '.', "comma": ','}),
		"skip_lines": option.Count(&o.skipLines, 0),
		"header":     option.Switch(func(on bool) { o.Header, o.NoHeader = on, !on }),
		"comments":   option.Switch(func(on bool) { o.noComments = !on }),
	})
	return others
}

// OptionNames are the options that apply to every table.
var OptionNames = new(Options).AddSetters(option.Setters{}).Names()
