package cli

import (
	"bytes"
	"context"
	"encoding/csv"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"graphpsd/internal/contract"
	"graphpsd/internal/fault"
	"graphpsd/internal/formats"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/work"
)

// path returns the file that a flag names, if it names one. JSON may stand in place of a file.
func (in *input) path() (string, bool) {
	if !in.isFile {
		return strings.CutPrefix(in.value, "@")
	}
	inline := strings.HasPrefix(in.value, "{") || in.field == "points" && contract.IsPositionList([]byte(in.value))
	return in.value, in.given && !inline
}

// load reads the files that the flags name.
func (c *command) load(ctx context.Context) (err error) {
	stdinReader := ""
	for _, in := range c.inputs {
		if path, ok := in.path(); ok && path == "-" {
			if stdinReader != "" {
				return fault.Invalid(in.field, "standard input is taken by %s; give a file's name", flagOf(stdinReader))
			}
			stdinReader = in.field
		}
	}
	for _, in := range c.inputs {
		if !in.given {
			continue
		}
		if in.data, err = c.content(ctx, in); err != nil {
			return fault.Within(err, in.field)
		}
	}
	return nil
}

// content returns a flag's value as a form would have it.
func (c *command) content(ctx context.Context, in *input) ([]byte, error) {
	path, fromFile := in.path()
	switch {
	case in.repeated:
		return nil, fault.Invalid("", "is given twice; give it once, with commas between the items of a list")
	case strings.TrimSpace(in.value) == "": // most often a shell variable that is not set
		return nil, fault.Invalid("", "is empty; give a value, or leave the flag out")
	case !fromFile:
		return []byte(in.value), nil
	}
	data, err := c.read(ctx, path)
	if err != nil || in.isFile {
		return data, err
	}
	if data, err = text.Decode(data, formats.Limits{}); err != nil { // PowerShell's > writes UTF-16
		return nil, err
	}
	switch data = bytes.TrimSpace(data); {
	case len(data) == 0:
		return nil, fault.Invalid("", "%q is empty; check the command that wrote it", path)
	case in.schema.listsNodes():
		return nodeList(data)
	case data[0] == '[' || data[0] == '{':
		return data, nil
	}
	return bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r"), nil), []byte("\n"), []byte(",")), nil
}

// read returns a whole file, and reserves its memory first.
func (c *command) read(ctx context.Context, path string) ([]byte, error) {
	unreadable := func(err error) error { return fault.Invalid("", "cannot read %q: %v", path, cause(err)) }
	source, size := c.Stdin, int64(0)
	if path != "-" {
		file, err := os.Open(path) //nolint:gosec // the user names the file
		if err != nil {
			return nil, unreadable(err)
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil {
			size = info.Size()
		}
		source = file
	}
	const firstBytes = 64 << 10 // of a pipe, whose size is unknown
	var data []byte
	for more := max(size+1, firstBytes); ; more = int64(len(data)) {
		if err := work.Reserve(ctx, work.Cost{Bytes: float64(more)}); err != nil {
			return nil, err
		}
		data = slices.Grow(data, int(more))
		n, err := io.ReadFull(source, data[len(data):len(data)+int(more)])
		switch data = data[:len(data)+n]; err {
		case nil:
		case io.EOF, io.ErrUnexpectedEOF: //nolint:errorlint // ReadFull returns them bare
			return data, nil
		default:
			return nil, unreadable(err)
		}
	}
}

// nodeList returns, as a JSON list, the nodes in a reply of samplers, in a table's column "node",
// or in a text with commas or line breaks between them.
func nodeList(data []byte) ([]byte, error) {
	if data[0] == '[' {
		return data, nil
	}
	if data[0] == '{' {
		var reply struct {
			Nodes jsontext.Value `json:"nodes"`
		}
		if json.Unmarshal(data, &reply) != nil || reply.Nodes.Kind() != '[' {
			return nil, fault.Invalid("", "the file is no JSON object with a list of nodes; give the output of samplers")
		}
		return reply.Nodes, nil
	}
	reader := csv.NewReader(bytes.NewReader(data))
	reader.TrimLeadingSpace = true
	rows, err := reader.ReadAll()
	column := -1
	if err == nil {
		column = slices.Index(rows[0], "node")
	}
	if err != nil || column < 0 && len(rows) > 1 && len(rows[0]) > 1 {
		return nil, fault.Invalid("", "the file is no list of nodes; "+
			`give one name on each line, or a table with the heading "node", such as the CSV of samplers`)
	}
	var names []string
	for i, row := range rows {
		if column < 0 {
			names = append(names, row...)
		} else if i > 0 {
			names = append(names, text.Unguard(row[column]))
		}
	}
	return json.Marshal(names)
}
