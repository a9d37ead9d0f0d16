package handlers

import (
	"net/http"

	"github.com/go-chi/chi/v5"

	"graphpsd/internal/contract"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/graph"
)

func (s *Server) registerGraph(r *http.Request) (*reply, error) {
	g, f, err := s.uploadedGraph(r)
	if err != nil {
		return nil, err
	}
	created, err := s.config.Store.RegisterGraph(r.Context(), g)
	return registered(contract.PresentRegistered(g, f.Notes), "/v1/graphs/"+g.ID(), created), err
}

func (s *Server) previewGraph(r *http.Request) (*reply, error) {
	g, f, err := s.uploadedGraph(r)
	if err != nil {
		return nil, err
	}
	answer, err := contract.PreviewGraph(r.Context(), g, f.Notes)
	return &reply{Reply: answer}, err
}

// registered answers a registration: 201 if it was new, and 200 if it was known.
func registered(summary *contract.Reply, location string, created bool) *reply {
	answer := &reply{Reply: summary, header: http.Header{"Location": {location}}}
	if created {
		answer.status = http.StatusCreated
	}
	return answer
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
	after, limit, err := pageOf(r, "graph")
	if err != nil {
		return nil, err
	}
	page, next, err := s.config.Store.ListGraphs(r.Context(), after, limit)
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
