package handlers

import (
	"bytes"
	"regexp"
	"unicode/utf8"

	"graphpsd/internal/contract"
	"graphpsd/internal/fault"
)

// advice continues the detail of a hinted error with the remedy over HTTP.
var advice = map[fault.Hint]string{
	fault.HintEmptyFile:     ", and that curl has an @ before the file's name",
	fault.HintFileName:      "; to send a file with curl, put an @ before its name",
	fault.HintMangledBinary: ", with curl --data-binary or -F rather than -d",
	fault.HintMissingGraph: `; give {"edges": […]} or another of its forms, the {"id": …} of one sent before, ` +
		"or a file in a multipart form",
	fault.HintTooManyFields:  "; see /openapi.yaml",
	fault.HintUnknownGraph:   ". Send it to POST /v1/graphs to keep it",
	fault.HintDamagedGraph:   ". Send the graph to POST /v1/graphs again to repair it",
	fault.HintUnknownHistory: ". Send it to POST /v1/histories",
	fault.HintDamagedHistory: ". Send the history to POST /v1/histories again to repair it",
	fault.HintJobTooLarge:    `. Send it without "Prefer: respond-async"`,
	fault.HintJobsFull:       `, or without "Prefer: respond-async"`,
	fault.HintMaxBytes:       ", or raise --max-body-bytes",
	fault.HintMaxNodes:       ", or raise --max-nodes",
	fault.HintMaxEdges:       ", or raise --max-edges",
	fault.HintMaxCells:       ", or raise --max-cells",
}

// advise returns err with its hint, if it has one, turned into words.
func advise(err error) error {
	if e := fault.As(err); e != nil && e.Hint != 0 {
		return fault.New(e.Kind, e.Code, e.Field, "%s%s", e.Detail, advice[e.Hint])
	}
	return err
}

// fileName is anchored and bounded, so a large field costs no more than a short one.
var fileName = regexp.MustCompile(`^[^\n{\[<]{1,200}\.[A-Za-z]{2,7}$`)

// refuseFileName refuses a file's name where its content belongs, which curl -F sends if the @ is missing.
func refuseFileName(field string, text []byte) error {
	if fileName.Match(text) {
		return fault.Invalid("", "is the text %q, not a file; with curl, write -F %s=@%s", text, field, text)
	}
	return nil
}

// lineBreaksStripped reports whether a body looks like a table sent by curl -d, which strips line breaks.
func lineBreaksStripped(contentType string, body []byte) bool {
	return contentType == "application/x-www-form-urlencoded" && len(body) > 0 &&
		!bytes.ContainsAny(body, "\r\n{[<") && utf8.Valid(body) && !contract.IsGraphID(body)
}

// explainSingleLine adds the likely cause to a refusal, or a warning if the one line made a graph.
func explainSingleLine(err error, warnings *fault.Warnings) error {
	const cause = "The body is a single line. If curl -d sent it, that removed the line breaks; use --data-binary @FILE"
	if err == nil {
		warnings.Add("single_line", cause+".")
	} else if e := fault.As(advise(err)); e != nil && e.Kind == fault.KindInvalid {
		return fault.New(e.Kind, e.Code, e.Field, cause+". Otherwise: %s", e.Detail)
	}
	return err
}
