package contract

import (
	"bytes"

	"github.com/go-json-experiment/json/jsontext"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/graph"
)

// value is one field, or an item of one: JSON, text, or a file's content.
type value struct {
	data []byte
	json bool
	file bool
	form *Form // that it belongs to
}

// given reports whether a field is there. JSON's null and a form's blank leave it out.
func (v value) given() bool {
	if v.json {
		return string(v.data) != "null"
	}
	return v.file || len(bytes.TrimSpace(v.data)) > 0
}

// opens reports whether the value is JSON of the kind that starts with the bracket.
// A form may write any list or object as JSON.
func (v value) opens(bracket byte) bool {
	return len(v.data) > 0 && v.data[0] == bracket && (v.json || jsontext.Value(v.data).IsValid())
}

// id returns a form's text or file if that is the id of a graph or a history.
func (v value) id() (string, bool) {
	id := head(bytes.TrimSpace(v.data))
	return id, !v.json && graph.IsID(id)
}

// wrong refuses a value that is not what the field wants.
func (v value) wrong(want string) error {
	return fault.Invalid("", "is %s; give %s", fault.Clip(head(v.data)), want)
}

// head returns enough of data for an id or a quotation, so that a large file is not copied.
func head(data []byte) string { return string(data[:min(len(data), 256)]) }

// checkFile lets the transport refuse plain text in a field that takes a file.
func (v value) checkFile(field string) error {
	if v.json || v.file || v.form.CheckFileText == nil {
		return nil
	}
	return v.form.CheckFileText(field, v.data)
}

// eachMember visits the members of a JSON object, or the unnamed items of an array.
func (v value) eachMember(visit func(name string, v value) error) error {
	return jsonwalk.Each(v.data, func(name string, data []byte) error {
		return visit(name, value{data: data, json: true, form: v.form})
	})
}
