package handlers

import (
	"bytes"
	"context"
	"errors"
	"io"
	"mime"
	"mime/multipart"

	"graphpsd/internal/contract"
	"graphpsd/internal/fault"
	"graphpsd/internal/work"
)

func (s *Server) newForm() *contract.Form {
	f := contract.NewForm(s.engine, s.config.Limits)
	f.CheckFileText = refuseFileName
	return f
}

// isMultipart returns the boundary of a multipart/form-data body.
func isMultipart(contentType string) (boundary string, ok bool) {
	name, parameters, _ := mime.ParseMediaType(contentType)
	return parameters["boundary"], name == "multipart/form-data"
}

// parseForm takes any body that is not multipart for JSON, since curl -d labels JSON as a URL-encoded form.
func (s *Server) parseForm(ctx context.Context, contentType string, body []byte) (*contract.Form, error) {
	f := s.newForm()
	if boundary, ok := isMultipart(contentType); ok {
		return f, addParts(ctx, f, body, boundary)
	}
	err := f.AddJSON(ctx, body)
	if errors.Is(err, contract.ErrNotObject) {
		return nil, fault.Invalid("", "the body is neither a JSON object nor a multipart form; "+
			`send {"graph": …}, or files as with curl -F graph=@FILE`)
	}
	return f, err
}

func addParts(ctx context.Context, f *contract.Form, body []byte, boundary string) error {
	// The parts are copies, which stay. Reading one takes as much again.
	if err := work.Reserve(ctx, work.Cost{Bytes: 2 * float64(len(body))}); err != nil {
		return err
	}
	defer work.Free(ctx, work.Cost{Bytes: float64(len(body))})
	parts := multipart.NewReader(bytes.NewReader(body), boundary)
	for {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a body without its last boundary
			return nil
		}
		var data []byte
		if err == nil {
			data, err = io.ReadAll(part)
		}
		if err != nil {
			return fault.Invalid("", "the multipart form is malformed (%.200v); "+
				"let the client write the Content-Type header and its boundary", err)
		}
		if err := f.Add(part.FormName(), data, part.FileName() != ""); err != nil {
			return err
		}
	}
}
