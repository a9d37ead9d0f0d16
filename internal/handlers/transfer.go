package handlers

import (
	"errors"
	"io"
	"net/http"
	"os"
	"slices"
	"strconv"
	"time"

	"graphpsd/internal/fault"
	"graphpsd/internal/work"
)

const (
	// chunkBytes is the part of a body that has a deadline of its own. So a large body
	// may take long, but a client that stalls or trickles is dropped.
	chunkBytes = 64 << 10
	// firstBuffer bounds what is allocated before any data arrive, since Content-Length may be false.
	firstBuffer = 1 << 20
	// discardTime is how long the rest of a refused request is read.
	discardTime = 5 * time.Second
)

// readBody returns a request's body, and reserves its memory as it arrives.
func (s *Server) readBody(r *http.Request) ([]byte, error) {
	limit, x := s.config.Limits.Bytes, exchangeOf(r)
	tooLarge := fault.TooLarge("", "the request has more than %d bytes; send less, or raise --max-body-bytes", limit)
	if r.ContentLength > limit {
		return nil, tooLarge
	}
	maxSize := limit
	if r.ContentLength >= 0 {
		maxSize = r.ContentLength
	}
	if err := s.config.Gate.Check(work.Cost{Bytes: float64(r.ContentLength)}, "Send less"); err != nil {
		return nil, err
	}
	var body []byte
	for {
		if len(body) == cap(body) {
			// One byte to spare lets the last read meet the end, or exceed the limit.
			// The buffer grows fourfold, in steps counted back from the full size, so that the last copy is a small one.
			size := maxSize + 1
			for size > max(firstBuffer, 4*int64(len(body))) {
				size = (size + 3) / 4
			}
			if err := work.Reserve(r.Context(), work.Cost{Bytes: float64(size) - float64(len(body))}); err != nil {
				return nil, err
			}
			body = append(make([]byte, 0, size), body...)
		}
		_ = x.control.SetReadDeadline(time.Now().Add(s.config.ClientTimeout))
		n, err := fill(r.Body, body[len(body):min(len(body)+chunkBytes, cap(body))])
		body = body[:len(body)+n]
		switch {
		case int64(len(body)) > limit:
			return nil, tooLarge
		case errors.Is(err, io.EOF):
			// A deadline that passed later would cancel the request's context.
			_ = x.control.SetReadDeadline(time.Time{})
			x.bodyRead = true
			return body, nil
		case errors.Is(err, os.ErrDeadlineExceeded):
			return nil, fault.New(fault.KindInvalid, codeSlowClient, "", "less than 64 KiB of the request "+
				"arrived in %v (--client-timeout); send it faster", s.config.ClientTimeout)
		case err != nil:
			return nil, fault.Invalid("",
				"the request was cut short after %d bytes (%v); send it again", len(body), err)
		}
	}
}

// fill is io.ReadFull, but returns the reader's own error, so that the end of a
// body differs from a broken connection.
func fill(r io.Reader, buffer []byte) (n int, err error) {
	for n < len(buffer) && err == nil {
		var more int
		more, err = r.Read(buffer[n:])
		n += more
	}
	return n, err
}

// discardBody reads on after a refusal. Many clients send all before they read,
// and would see a broken connection in place of the reason.
func (s *Server) discardBody(r *http.Request) {
	control := exchangeOf(r).control
	_ = control.Flush()
	_ = control.SetReadDeadline(time.Now().Add(min(discardTime, s.config.ClientTimeout)))
	_, _ = io.Copy(io.Discard, r.Body)
}

func (s *Server) renewWriteDeadline(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(s.config.ClientTimeout))
}

// withWriteDeadline sets one deadline for a handler that writes a short reply by itself.
func (s *Server) withWriteDeadline(next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		s.renewWriteDeadline(w)
		next.ServeHTTP(w, r)
	}
}

func (s *Server) send(w http.ResponseWriter, status int, contentType string, body []byte) {
	if contentType != "" {
		w.Header().Set("Content-Type", contentType)
		w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	}
	s.renewWriteDeadline(w)
	w.WriteHeader(status)
	for chunk := range slices.Chunk(body, chunkBytes) {
		s.renewWriteDeadline(w)
		if _, err := w.Write(chunk); err != nil {
			return
		}
	}
}
