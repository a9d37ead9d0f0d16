package handlers

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/go-json-experiment/json"

	"graphpsd/internal/contract"
	"graphpsd/internal/fault"
	"graphpsd/internal/work"
)

// call is a request to a computing route. A job stores it as this JSON, a line feed
// and the body; stored jobs must stay readable by later releases.
type call struct {
	Route       string `json:"route"`
	ContentType string `json:"content_type"`
	body        []byte
}

func (s *Server) plan(ctx context.Context, c call) (contract.Task, error) {
	operation, known := contract.Operations[c.Route]
	if !known { // a job that a later release submitted
		return nil, fault.Invalid("",
			"this replica has no route /v1/%s; upgrade it, and send the request again", c.Route)
	}
	f, err := s.parseForm(ctx, c.ContentType, c.body)
	if err != nil {
		return nil, err
	}
	return operation.Plan(ctx, f)
}

// compute answers a computing route, or makes a job of a request that passed its checks.
func (s *Server) compute(route string) endpoint {
	return func(r *http.Request) (*reply, error) {
		if _, err := queryOf(r); err != nil {
			return nil, err
		}
		body, err := s.readBody(r)
		if err != nil {
			return nil, err
		}
		c := call{Route: route, ContentType: r.Header.Get("Content-Type"), body: body}
		run, err := s.plan(r.Context(), c)
		switch {
		case err != nil:
			return nil, err
		case prefersAsync(r.Header.Values("Prefer")):
			return s.submit(r.Context(), c)
		}
		answer, err := run(r.Context())
		return &reply{Reply: answer}, err
	}
}

// prefersAsync reads the Prefer header of RFC 7240.
func prefersAsync(prefer []string) bool {
	for item := range strings.SplitSeq(strings.Join(prefer, ","), ",") {
		if name, _, _ := strings.Cut(item, ";"); strings.EqualFold(strings.TrimSpace(name), "respond-async") {
			return true
		}
	}
	return false
}

func (s *Server) submit(ctx context.Context, c call) (*reply, error) {
	freeProcessor(ctx)
	if err := work.Reserve(ctx, work.Cost{Bytes: float64(len(c.body))}); err != nil {
		return nil, err
	}
	heading, err := jsonReply(c).JSON(ctx)
	if err != nil {
		return nil, err
	}
	job, err := s.config.Jobs.Submit(ctx, append(heading, c.body...))
	if err != nil {
		return nil, err
	}
	return &reply{
		status: http.StatusAccepted,
		header: http.Header{"Location": {"/v1/jobs/" + job.ID}, "Preference-Applied": {"respond-async"}},
		Reply:  jsonReply(newJobReply(job)),
	}, nil
}

// RunJob is the jobs.Runner of the requests that this package submits.
func (s *Server) RunJob(ctx context.Context, request []byte) (_ []byte, err error) {
	defer func() { err = advise(err) }() // a job stores its error without the hint
	heading, body, _ := bytes.Cut(request, []byte("\n"))
	c := call{body: body}
	if err := json.Unmarshal(heading, &c); err != nil {
		return nil, fmt.Errorf("reading a stored request: %w", err)
	}
	run, err := s.plan(ctx, c)
	if err != nil {
		return nil, err
	}
	answer, err := run(ctx)
	if err != nil {
		return nil, err
	}
	return answer.JSON(ctx)
}
