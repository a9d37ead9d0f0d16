package handlers

import (
	"cmp"
	"context"
	"maps"
	"math"
	"net/http"

	"graphpsd/internal/contract"
	"graphpsd/internal/work"
)

// reply is a successful answer, with what HTTP adds to it.
type reply struct {
	*contract.Reply     // nil for no body
	status          int // 200 if zero
	header          http.Header
}

// jsonReply returns a reply that has no table.
func jsonReply(body any) *contract.Reply { return &contract.Reply{Body: body} }

// endpoint answers a request, and serve writes the answer. The reply is ignored if there is an error.
type endpoint func(r *http.Request) (*reply, error)

// admitted serves an endpoint once the admission gate lets it in. The memory that it reserves
// stays reserved until the reply is sent.
func (s *Server) admitted(e endpoint) http.HandlerFunc {
	next := s.serve(e)
	return func(w http.ResponseWriter, r *http.Request) {
		if s.stopping.Load() {
			s.fail(w, r, ErrStopping)
			return
		}
		ticket, err := s.config.Gate.Enter(r.Context(), work.Cost{})
		if err != nil {
			s.fail(w, r, err)
			return
		}
		defer ticket.Release()
		next(w, r.WithContext(work.WithAccount(r.Context(), ticket)))
	}
}

// serve encodes an endpoint's whole reply before it sends the status, so that a failure to
// encode is still an error and not a truncated 200.
func (s *Server) serve(e endpoint) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var contentType string
		var body []byte
		answer, err := e(r)
		if err == nil {
			contentType, body, err = answer.encode(r.Context(), w.Header(), prefersCSV(r.Header.Values("Accept")))
		}
		freeProcessor(r.Context())
		if err != nil {
			s.fail(w, r, err)
			return
		}
		s.send(w, cmp.Or(answer.status, http.StatusOK), contentType, body)
	}
}

// freeProcessor gives back a request's processor slot, which a slow client must not hold.
func freeProcessor(ctx context.Context) { work.Free(ctx, work.Cost{Flops: math.Inf(1)}) }

func (a *reply) encode(ctx context.Context, header http.Header, csv bool) (mediaType string, body []byte, err error) {
	maps.Copy(header, a.header)
	header.Set("Cache-Control", "no-store")
	switch {
	case a.Reply == nil:
		return "", nil, nil
	case !a.HasCSV() || !csv:
		body, err = a.JSON(ctx)
		return "application/json", body, err
	}
	addNotes(header, a.Notes)
	body, err = a.CSV(ctx)
	return "text/csv; charset=utf-8", body, err
}
