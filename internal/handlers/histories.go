package handlers

import (
	"net/http"

	"github.com/go-chi/chi/v5"

	"graphpsd/internal/contract"
	"graphpsd/internal/history"
)

func (s *Server) registerHistory(r *http.Request) (*reply, error) {
	record, f, err := s.uploadedHistory(r)
	if err != nil {
		return nil, err
	}
	created, err := s.config.Store.RegisterHistory(r.Context(), record)
	return registered(contract.PresentRegisteredHistory(record, f.Notes), "/v1/histories/"+record.ID(), created), err
}

func (s *Server) previewHistory(r *http.Request) (*reply, error) {
	record, f, err := s.uploadedHistory(r)
	if err != nil {
		return nil, err
	}
	answer, err := contract.PreviewHistory(r.Context(), record, f.Notes)
	return &reply{Reply: answer}, err
}

func (s *Server) uploadedHistory(r *http.Request) (*history.Record, *contract.Form, error) {
	if _, err := queryOf(r); err != nil {
		return nil, nil, err
	}
	body, err := s.readBody(r)
	if err != nil {
		return nil, nil, err
	}
	f, err := s.parseForm(r.Context(), r.Header.Get("Content-Type"), body)
	if err != nil {
		return nil, nil, err
	}
	record, err := f.History(r.Context())
	return record, f, err
}

func (s *Server) listHistories(r *http.Request) (*reply, error) {
	after, limit, err := pageOf(r, "history")
	if err != nil {
		return nil, err
	}
	page, next, err := s.config.Store.ListHistories(r.Context(), after, limit)
	return &reply{Reply: contract.PresentHistories(page, next)}, err
}

func (s *Server) getHistory(r *http.Request) (*reply, error) {
	record, err := s.config.Store.History(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return nil, err
	}
	answer, err := contract.PresentHistory(r.Context(), record)
	return &reply{Reply: answer}, err
}

func (s *Server) deleteHistory(r *http.Request) (*reply, error) {
	if _, err := queryOf(r); err != nil {
		return nil, err
	}
	return &reply{status: http.StatusNoContent}, s.config.Store.DeleteHistory(r.Context(), chi.URLParam(r, "id"))
}
