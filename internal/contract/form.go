package contract

import (
	"bytes"
	"context"
	"maps"
	"slices"
	"strings"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/formats"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/work"
)

const (
	// maxFields is far more than any operation has.
	maxFields = 200
	// decodedGrowth bounds the bytes that one byte of a plain field becomes: two bytes
	// of a list, such as "a,", can be a string with its 16-byte header.
	decodedGrowth = 12
)

// ErrNotObject is AddJSON's refusal of text that does not start as a JSON object.
var ErrNotObject = fault.Invalid("", `the request is not a JSON object; give {"graph": …}`)

// DefaultLimits admits a sensor graph of two million nodes in any form.
func DefaultLimits() formats.Limits {
	return formats.Limits{Bytes: 1 << 30, Nodes: 5_000_000, Edges: 50_000_000, Cells: 120_000_000}
}

// Form holds the fields of one request, still undecoded: the members of a JSON object,
// or named texts and files. From here on, both take one path.
type Form struct {
	// Notes gathers what is found while the fields are read.
	Notes Notes
	// CheckFileText, if set, may refuse text that was given in place of a file. Its error names no field.
	CheckFileText func(field string, text []byte) error

	engine *engine.Engine
	limits formats.Limits
	values map[string]value
}

// NewForm returns an empty form for a request to an engine.
func NewForm(e *engine.Engine, limits formats.Limits) *Form {
	return &Form{engine: e, limits: limits, values: map[string]value{}}
}

// Add adds a field that is given as text, such as 12 or a,b,c, or as the content of a file.
func (f *Form) Add(name string, data []byte, isFile bool) error {
	return f.add(name, value{data: data, file: isFile, form: f})
}

// AddJSON adds the members of a JSON object, which may be compressed.
func (f *Form) AddJSON(ctx context.Context, data []byte) error {
	return f.withReadCost(ctx, data, func() (int, error) {
		object, err := text.Decode(data, f.limits)
		if err != nil {
			return 0, err
		}
		if !bytes.HasPrefix(bytes.TrimSpace(object), []byte("{")) {
			return 0, ErrNotObject
		}
		return len(object), value{data: object, form: f}.eachMember(f.add)
	})
}

func (f *Form) add(name string, v value) error {
	if _, twice := f.values[name]; twice {
		return fault.Invalid(fault.Clip(name), "is given twice; give it once, with all the items of a list in it")
	}
	if len(f.values) == maxFields {
		err := fault.TooLarge("", "the request has more than %d fields, which no operation takes", maxFields)
		return fault.WithHint(err, fault.HintTooManyFields)
	}
	f.values[name] = v
	return nil
}

func (f *Form) has(name string) bool { return f.values[name].given() }

// withReadCost reserves the cost of reading data while read runs. The bytes that read says it kept stay reserved.
func (f *Form) withReadCost(ctx context.Context, data []byte, read func() (kept int, err error)) error {
	cost := formats.ReadCost(data, f.limits)
	if err := work.Reserve(ctx, cost); err != nil {
		return err
	}
	kept, err := read()
	work.Free(ctx, work.Cost{Bytes: max(0, cost.Bytes-float64(kept)), Flops: cost.Flops})
	return err
}

// bind refuses unknown fields, then decodes the plain ones. The reader of a file checks its options.
func (f *Form) bind(ctx context.Context, fields []Field) error {
	known := map[string]Field{}
	for _, field := range fields {
		known[field.Name] = field
	}
	given := slices.Sorted(maps.Keys(f.values))
	for _, name := range given {
		file, _, _ := strings.Cut(name, ".")
		isOption := known[file].Options != nil && !f.values[name].json
		if _, isField := known[name]; !isField && !isOption {
			return f.unknown(name, fields)
		}
	}
	for _, name := range given {
		if field := known[name]; field.decode != nil && f.has(name) {
			if err := f.decode(ctx, field); err != nil {
				return fault.Within(err, name)
			}
		}
	}
	return nil
}

// unknown refuses a field. It recognises a file's option that lacks the file's name, and readings under the
// name that another operation has for them.
func (f *Form) unknown(name string, fields []Field) error {
	var known, meant []string
	for _, field := range fields {
		known = append(known, field.Name)
		v := f.values[field.Name]
		if _, isID := v.id(); v.given() && !v.json && !isID && slices.Contains(field.Options, name) {
			meant = append(meant, field.Name+"."+name)
		}
	}
	if meant != nil {
		return fault.Invalid(name, "unknown field %q; a file's option follows its field and a dot, so write %s",
			name, strings.Join(meant, " or "))
	}
	if other := map[string]string{"history": "snapshots", "snapshots": "history"}[name]; slices.Contains(known, other) {
		return fault.Invalid(name, "unknown field %q; here, give the past readings as %s", name, other)
	}
	slices.Sort(known)
	return fault.Unknown("field", name, known)
}

func (f *Form) decode(ctx context.Context, field Field) error {
	v := f.values[field.Name]
	return f.withReadCost(ctx, v.data, func() (_ int, err error) {
		if !v.json {
			switch decoded, err := text.Decode(v.data, f.limits); {
			case err == nil:
				v.data = bytes.TrimSpace(decoded)
			case field.Options == nil: // otherwise it may be a workbook, which is for the field's reader to judge
				return 0, err
			}
		}
		return decodedGrowth * len(v.data), field.decode(ctx, v)
	})
}

// options returns the options of a file, such as knn for "graph.knn".
func (f *Form) options(file string) map[string]string {
	options := map[string]string{}
	for name, v := range f.values {
		if option, ok := strings.CutPrefix(name, file+"."); ok && len(v.data) > 0 {
			options[option] = string(v.data)
		}
	}
	return options
}

// refuseOptions refuses the options of a file that was left out.
func (f *Form) refuseOptions(field string) error {
	for option := range f.options(field) {
		return fault.Invalid(fault.Clip(field+"."+option),
			"is an option of %s, which is missing; send that file, or leave the option out", field)
	}
	return nil
}

// refuseOptionsOfID refuses a file's options beside the id of a graph or a history.
func refuseOptionsOfID(what string, options map[string]string) error {
	if len(options) == 0 {
		return nil
	}
	return fault.Invalid("", "is the id of %s, so options cannot change it; leave them out, or send the file", what)
}
