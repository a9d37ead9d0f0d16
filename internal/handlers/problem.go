package handlers

import (
	"cmp"
	"context"
	"math/rand/v2"
	"net/http"
	"strconv"

	"graphpsd/internal/fault"
)

// Two kinds of invalid request have a status of their own.
const (
	codeWrongMethod = "method_not_allowed"
	codeSlowClient  = "request_timeout"
)

// statusClientLeft is nginx's. It is logged and counted, and nobody receives it.
const statusClientLeft = 499

// problem is an error as RFC 9457 writes it.
type problem struct {
	Type      string `json:"type"`
	Title     string `json:"title"`
	Status    int    `json:"status"`
	Code      string `json:"code"`
	Field     string `json:"field,omitzero"`
	Detail    string `json:"detail"`
	RequestID string `json:"request_id,omitzero"`
}

var statusOfKind = map[fault.Kind]int{
	fault.KindInvalid:      http.StatusBadRequest,
	fault.KindUnauthorized: http.StatusUnauthorized,
	fault.KindForbidden:    http.StatusForbidden,
	fault.KindNotFound:     http.StatusNotFound,
	fault.KindTooLarge:     http.StatusRequestEntityTooLarge,
	fault.KindUncomputable: http.StatusUnprocessableEntity,
	fault.KindBusy:         http.StatusTooManyRequests,
	fault.KindUnavailable:  http.StatusServiceUnavailable,
	fault.KindStorageFull:  http.StatusInsufficientStorage,
}

var statusOfCode = map[string]int{
	codeWrongMethod: http.StatusMethodNotAllowed,
	codeSlowClient:  http.StatusRequestTimeout,
}

func newProblem(e *fault.Error) *problem {
	status := cmp.Or(statusOfCode[e.Code], statusOfKind[e.Kind], http.StatusInternalServerError)
	return &problem{
		Type: "about:blank", Title: http.StatusText(status), Status: status,
		Code: e.Code, Field: e.Field, Detail: e.Detail,
	}
}

// fail answers with a problem. The text of an error that is not a fault goes to the log alone.
func (s *Server) fail(w http.ResponseWriter, r *http.Request, err error) {
	x := exchangeOf(r)
	e := fault.As(advise(err))
	// A cancelled request was either cut short by a shutdown, whose cause is a fault, or left by its client.
	if cause := context.Cause(r.Context()); e == nil && cause != nil {
		if e = fault.As(cause); e == nil {
			w.WriteHeader(statusClientLeft)
			return
		}
	}
	if e == nil {
		x.defect = err
		e = &fault.Error{Code: "internal", Detail: "the service failed on this request through a defect of its own; " +
			"its log has the cause under this request_id"}
	}
	x.code = e.Code
	p := newProblem(e)
	p.RequestID = x.id
	switch p.Status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", `Bearer realm="graphpsd"`)
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		// Spread the retries, so that refused clients do not return together.
		w.Header().Set("Retry-After", strconv.Itoa(1+rand.IntN(3)))
	}
	unread := r.ContentLength != 0 && !x.bodyRead
	if unread {
		w.Header().Set("Connection", "close") // else net/http reads on before it replies
	}
	body, _ := jsonReply(p).JSON(context.Background()) // strings and integers always encode
	s.send(w, p.Status, "application/problem+json", body)
	if unread && e.Code != codeSlowClient {
		s.discardBody(r)
	}
}
