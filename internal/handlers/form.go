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
	parts := multipart.NewReader(bytes.NewReader(body), boundary)
	for rest := (&partFinder{rest: body}); ; {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a body without its last boundary
			return nil
		}
		var data []byte
		if err == nil {
			data, err = rest.read(ctx, part)
		}
		if fault.As(err) != nil {
			return err
		} else if err != nil {
			return fault.Invalid("", "the multipart form is malformed (%.200v); "+
				"let the client write the Content-Type header and its boundary", err)
		}
		if err := f.Add(part.FormName(), data, part.FileName() != ""); err != nil {
			return err
		}
	}
}

// partFinder returns a form's parts as slices of the body, since a copy of a large file would double its memory.
type partFinder struct {
	rest  []byte // the body after the last part
	chunk [4096]byte
}

// read finds a part's first bytes in the body, and checks that the others follow them there. A part with a transfer
// encoding differs from its bytes in the body, and is copied.
func (f *partFinder) read(ctx context.Context, part io.Reader) ([]byte, error) {
	n, err := fill(part, f.chunk[:])
	if n < len(f.chunk) && err == io.EOF { //nolint:errorlint // a wrapped EOF is a part that was cut short
		return bytes.Clone(f.chunk[:n:n]), nil
	}
	var data []byte
	if start := bytes.Index(f.rest, f.chunk[:n]); start >= 0 {
		data = f.rest[start:start]
		for found := f.rest[start:]; bytes.HasPrefix(found[len(data):], f.chunk[:n]); n, err = fill(part, f.chunk[:]) {
			if data = found[: len(data)+n : len(data)+n]; err == io.EOF { //nolint:errorlint // as above
				f.rest = found[len(data):]
				return data, nil
			} else if err != nil {
				return nil, err
			}
		}
	}
	if err := work.Reserve(ctx, work.Cost{Bytes: 2 * float64(len(f.rest))}); err != nil {
		return nil, err
	}
	data, err = io.ReadAll(io.MultiReader(bytes.NewReader(data), bytes.NewReader(f.chunk[:n]), part))
	work.Free(ctx, work.Cost{Bytes: 2*float64(len(f.rest)) - float64(len(data))})
	return data, err
}
