package handlers

import (
	"net/http"
	"strconv"

	"github.com/go-chi/chi/v5"

	"graphpsd/internal/contract"
	"graphpsd/internal/fault"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/graph"
)

const defaultPage, maxPage = 100, 1000

func (s *Server) registerGraph(r *http.Request) (*reply, error) {
	g, f, err := s.uploadedGraph(r)
	if err != nil {
		return nil, err
	}
	created, err := s.config.Store.RegisterGraph(r.Context(), g)
	answer := &reply{Reply: contract.PresentRegistered(g, f.Notes)}
	answer.header = http.Header{"Location": {"/v1/graphs/" + g.ID()}}
	if created {
		answer.status = http.StatusCreated
	}
	return answer, err
}

// uploadedGraph reads a body that is a graph's file, or a form with one. The query
// string may hold the options of either.
func (s *Server) uploadedGraph(r *http.Request) (*graph.Graph, *contract.Form, error) {
	ctx, contentType := r.Context(), r.Header.Get("Content-Type")
	options, err := queryOf(r, graphfile.OptionNames()...)
	if err != nil {
		return nil, nil, err
	}
	body, err := s.readBody(r)
	if err != nil {
		return nil, nil, err
	}
	f := s.newForm()
	boundary, ok := isMultipart(contentType)
	if !ok {
		g, err := f.GraphFile(ctx, body, options)
		if lineBreaksStripped(contentType, body) {
			err = explainSingleLine(err, &f.Notes.Warnings)
		}
		return g, f, err
	}
	if err := addParts(ctx, f, body, boundary); err != nil {
		return nil, nil, err
	}
	for name, option := range options {
		if err := f.Add("graph."+name, []byte(option), false); err != nil {
			return nil, nil, err
		}
	}
	g, err := f.Graph(ctx)
	return g, f, err
}

func (s *Server) listGraphs(r *http.Request) (*reply, error) {
	query, err := queryOf(r, "limit", "after")
	if err != nil {
		return nil, err
	}
	limit := defaultPage
	if given := query["limit"]; given != "" {
		if limit, err = strconv.Atoi(given); err != nil || limit < 1 || limit > maxPage {
			return nil, fault.Invalid("limit", "is %.60q; give a whole number from 1 to %d", given, maxPage)
		}
	}
	if after := query["after"]; after != "" && !graph.IsID(after) {
		return nil, fault.Invalid("after", "%.80q is not a graph id; give the previous page's next", after)
	}
	page, next, err := s.config.Store.ListGraphs(r.Context(), query["after"], limit)
	return &reply{Reply: contract.PresentGraphs(page, next)}, err
}

func (s *Server) getGraph(r *http.Request) (*reply, error) {
	g, err := s.config.Store.Graph(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return nil, err
	}
	answer, err := contract.PresentGraph(r.Context(), g)
	return &reply{Reply: answer}, err
}

func (s *Server) deleteGraph(r *http.Request) (*reply, error) {
	if _, err := queryOf(r); err != nil { // ?shift= must not delete more than it seems to
		return nil, err
	}
	return &reply{status: http.StatusNoContent}, s.config.Store.DeleteGraph(r.Context(), chi.URLParam(r, "id"))
}

func (s *Server) getEigenvalues(r *http.Request) (*reply, error) {
	query, err := queryOf(r, "shift")
	if err != nil {
		return nil, err
	}
	g, err := s.config.Store.Graph(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return nil, err
	}
	values, outcome, err := s.engine.Eigenvalues(r.Context(), g, query["shift"])
	if err != nil {
		return nil, err
	}
	return &reply{Reply: contract.PresentEigenvalues(values, outcome)}, nil
}
