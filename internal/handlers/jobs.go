package handlers

import (
	"context"
	"net/http"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-json-experiment/json/jsontext"

	"graphpsd/internal/jobs"
	"graphpsd/internal/work"
)

type jobReply struct {
	ID       string         `json:"id"`
	State    jobs.State     `json:"state"`
	Progress work.Progress  `json:"progress"`
	Created  time.Time      `json:"created_at"`
	Expires  time.Time      `json:"expires_at,omitzero"`
	Result   jsontext.Value `json:"result,omitzero"`
	Error    *problem       `json:"error,omitzero"`
}

func newJobReply(job jobs.Job) jobReply {
	r := jobReply{
		ID: job.ID, State: job.State, Progress: job.Progress,
		Created: job.Created.UTC(), Expires: job.Expires.UTC(), Result: job.Result,
	}
	if job.Error != nil {
		r.Error = newProblem(job.Error)
	}
	return r
}

func (s *Server) getJob(r *http.Request) (*reply, error) { return showJob(r, s.config.Jobs.Get) }

func (s *Server) cancelJob(r *http.Request) (*reply, error) { return showJob(r, s.config.Jobs.Cancel) }

func showJob(r *http.Request, find func(context.Context, string) (jobs.Job, error)) (*reply, error) {
	job, err := find(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return nil, err
	}
	// The result is copied into the reply, whose buffer grows by doubling.
	err = work.Reserve(r.Context(), work.Cost{Bytes: 2 * float64(len(job.Result))})
	return &reply{Reply: jsonReply(newJobReply(job))}, err
}
