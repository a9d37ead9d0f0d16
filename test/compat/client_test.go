//go:build compat

package compat

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const inputs = "testdata/inputs"

type object = map[string]any

// exchange is a request, written as in testdata/requests.txt, and what was kept of its reply.
type exchange struct {
	Request string `json:"request"`
	Reply   object `json:"reply"`
}

var (
	requestParts = regexp.MustCompile(`^((?:[a-z]+ )*)([A-Z]+) (\S+) ?(.*)$`)
	inputFile    = regexp.MustCompile(`@[\w./*-]+`)
	client       = &http.Client{Timeout: patience}
)

func marked(request, mark string) bool {
	return slices.Contains(strings.Fields(requestParts.FindStringSubmatch(request)[1]), mark)
}

func readInput(name string) []byte {
	return must(os.ReadFile(path.Join(inputs, strings.TrimPrefix(name, "@"))))
}

func encodeBody(text string) (body []byte, contentType string) {
	switch {
	case text == "":
		return nil, ""
	case text[0] == '@':
		return readInput(text), "application/octet-stream"
	case text[0] == '{':
		withFiles := inputFile.ReplaceAllStringFunc(text, func(name string) string { return string(readInput(name)) })
		return []byte(withFiles), "application/json"
	}
	var buffer bytes.Buffer
	form := multipart.NewWriter(&buffer)
	for field := range strings.FieldsSeq(text) {
		if name, value, _ := strings.Cut(field, "="); strings.HasPrefix(value, "@") {
			must(must(form.CreateFormFile(name, path.Base(value))).Write(readInput(value)))
		} else {
			must(0, form.WriteField(name, value))
		}
	}
	must(0, form.Close())
	return buffer.Bytes(), form.FormDataContentType()
}

func (s service) fetch(request string) (status int, header http.Header, body []byte) {
	parts := requestParts.FindStringSubmatch(request)
	body, contentType := encodeBody(parts[4])
	r := must(http.NewRequest(parts[2], s.url+parts[3], bytes.NewReader(body)))
	r.Header.Set("Content-Type", contentType)
	r.Header.Set("X-Request-Id", "compat")
	if marked(request, "csv") {
		r.Header.Set("Accept", "text/csv")
	}
	if marked(request, "job") {
		r.Header.Set("Prefer", "respond-async")
	}
	response, err := client.Do(r)
	must(0, err)
	defer response.Body.Close()
	return response.StatusCode, response.Header, must(io.ReadAll(response.Body))
}

func (s service) metrics() string {
	_, _, body := s.fetch("GET /metrics")
	return string(body)
}

// await polls a job until it is in none of the given states.
func (s service) await(location string, states ...string) (job object) {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		_, _, body := s.fetch("GET " + location)
		job = nil
		must(0, json.Unmarshal(body, &job))
		if state, _ := job["state"].(string); !slices.Contains(states, state) {
			break
		}
	}
	return job
}

// ask sends a request, and returns the part of the reply that a program can rely on. A job is followed to its end.
func (s service) ask(request string) object {
	status, header, body := s.fetch(request)
	mediaType, _, _ := strings.Cut(header.Get("Content-Type"), ";")
	reply := object{"status": float64(status), "type": mediaType}
	target := requestParts.FindStringSubmatch(request)[3]
	switch {
	case status == http.StatusAccepted:
		job := s.await(header.Get("Location"), "queued", "running")
		blank(job, "id", "created_at")
		reply["body"] = job
		return condense(reply).(object)
	case status == http.StatusOK && strings.HasPrefix(target, "/v1/jobs/"):
		reply["body"] = s.await(target, "queued", "running")
	case strings.HasSuffix(mediaType, "json"):
		var value any
		must(0, json.Unmarshal(body, &value))
		reply["body"] = value
	case mediaType == "text/csv" && strings.HasPrefix(target, "/v1/"):
		table := decodeCSV(body)
		var warnings []any
		for _, warning := range header.Values("Graphpsd-Warning") {
			code, message, _ := strings.Cut(warning, ";")
			warnings = append(warnings, object{"code": code, "message": message})
		}
		table["warnings"] = append([]any{}, warnings...)
		table["file_headers"] = float64(len(header.Values("Graphpsd-File")))
		reply["body"] = table
	}
	if location := header.Get("Location"); location != "" {
		reply["location"] = location
	}
	return condense(reply).(object)
}

// decodeCSV gives the header, and each column under its heading.
func decodeCSV(data []byte) object {
	rows := must(csv.NewReader(bytes.NewReader(data)).ReadAll())
	header, columns := []any{}, object{}
	for j, heading := range rows[0] {
		column := []any{}
		for _, row := range rows[1:] {
			if x, err := strconv.ParseFloat(row[j], 64); err == nil {
				column = append(column, x)
			} else {
				column = append(column, row[j])
			}
		}
		header, columns[heading] = append(header, heading), column
	}
	return object{"header": header, "columns": columns}
}

// blank replaces each of the named texts by "*", unless it is empty.
func blank(o object, keys ...string) {
	for _, key := range keys {
		if text, _ := o[key].(string); text != "" {
			o[key] = "*"
		}
	}
}

// condense blanks the texts that are meant for people or differ from run to run, and rounds numbers to nine digits,
// which is well within the tolerance and halves the recordings.
func condense(value any) any {
	switch v := value.(type) {
	case float64:
		return must(strconv.ParseFloat(strconv.FormatFloat(v, 'g', 9, 64), 64))
	case []any:
		for i := range v {
			v[i] = condense(v[i])
		}
	case object:
		blank(v, "message", "detail", "description", "expires_at")
		if progress, ok := v["progress"].(object); ok {
			for key := range progress {
				progress[key] = "*"
			}
		}
		for key := range v {
			v[key] = condense(v[key])
		}
	}
	return value
}
