package handlers

import (
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"

	"graphpsd/api"
	"graphpsd/internal/fault"
)

// ErrStopping is the cause with which to cancel the requests that a shutdown cuts short.
var ErrStopping = fault.New(fault.KindUnavailable, "stopping", "",
	"the server is stopping; send the request again shortly")

func health(*http.Request) (*reply, error) {
	return &reply{Reply: jsonReply(map[string]string{"status": "ok"})}, nil
}

func (s *Server) readiness(r *http.Request) (*reply, error) {
	if s.stopping.Load() {
		return nil, ErrStopping
	}
	if err := s.config.Store.Ping(r.Context()); err != nil {
		return nil, err
	}
	return health(r)
}

func (s *Server) openAPI(w http.ResponseWriter, _ *http.Request) {
	s.send(w, http.StatusOK, "application/yaml", api.OpenAPI)
}

func unknownRoute(r *http.Request) (*reply, error) {
	return nil, fault.New(fault.KindNotFound, "not_found", "",
		"there is no route %.100q; GET /openapi.yaml lists them", r.URL.Path)
}

// methods lists those that any route takes.
var methods = []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodDelete}

func (s *Server) wrongMethod(w http.ResponseWriter, r *http.Request) {
	var allowed []string
	for _, method := range methods {
		routed := method
		if method == http.MethodHead { // it has no routes of its own
			routed = http.MethodGet
		}
		if s.Match(chi.NewRouteContext(), routed, r.URL.Path) {
			allowed = append(allowed, method)
		}
	}
	if allowed == nil { // chi sends methods that it does not know here, whatever the path
		s.serve(unknownRoute)(w, r)
		return
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	s.fail(w, r, fault.New(fault.KindInvalid, codeWrongMethod, "",
		"%.100s takes %s, not %.20s", r.URL.Path, strings.Join(allowed, " or "), r.Method))
}
