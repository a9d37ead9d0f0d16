package contract

import (
	"bytes"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"graphpsd/internal/fault"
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

// wrong refuses a value that is not what the field wants.
func (v value) wrong(want string) error {
	return fault.Invalid("", "is %s; give %s", fault.Clip(string(v.data[:min(len(v.data), 256)])), want)
}

// checkFile lets the transport refuse plain text in a field that takes a file.
func (v value) checkFile(field string) error {
	if v.json || v.file || v.form.CheckFileText == nil {
		return nil
	}
	return v.form.CheckFileText(field, v.data)
}

// eachMember visits the members of a JSON object, or the unnamed items of an array,
// without copying them. It leaves repeated names to visit.
func (v value) eachMember(visit func(name string, v value) error) error {
	decoder := jsontext.NewDecoder(bytes.NewBuffer(v.data), jsontext.AllowDuplicateNames(true))
	opening, err := decoder.ReadToken()
	if err != nil {
		return err
	}
	named := opening.Kind() == '{'
	for decoder.PeekKind() != '}' && decoder.PeekKind() != ']' {
		var name string
		if named {
			token, err := decoder.ReadToken()
			if err != nil {
				return err
			}
			name = token.String()
		}
		raw, err := decoder.ReadValue()
		if err != nil {
			return err
		}
		end := int(decoder.InputOffset())
		if err := visit(name, value{data: v.data[end-len(raw) : end : end], json: true, form: v.form}); err != nil {
			return err
		}
	}
	if _, err := decoder.ReadToken(); err != nil {
		return err
	}
	if _, err := decoder.ReadToken(); err != io.EOF { //nolint:errorlint // a wrapped EOF is a second value, cut short
		return fault.Invalid("", "text follows the end of the JSON, at byte %d; send one object", decoder.InputOffset())
	}
	return nil
}
