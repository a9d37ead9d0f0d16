package handlers

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/rs/zerolog"

	"graphpsd/internal/engine"
)

// exchange is what middleware and handlers share about one request.
type exchange struct {
	id       string
	control  *http.ResponseController
	bodyRead bool   // to its end
	code     string // of the problem, if it failed
	defect   error  // for the log alone
}

type exchangeKey struct{}

func exchangeOf(r *http.Request) *exchange { return r.Context().Value(exchangeKey{}).(*exchange) }

// durationBuckets runs from a millisecond to over half an hour.
var durationBuckets = prometheus.ExponentialBuckets(0.001, 2.5, 17)

// NewStages registers the histogram of where requests spend their time, and returns its recorder.
func NewStages(r prometheus.Registerer) engine.Stages {
	seconds := promauto.With(r).NewHistogramVec(prometheus.HistogramOpts{
		Name:    "graphpsd_stage_duration_seconds",
		Help:    "Time spent in each stage of a request.",
		Buckets: durationBuckets,
	}, []string{"stage"})
	return func(stage string, took time.Duration) { seconds.WithLabelValues(stage).Observe(took.Seconds()) }
}

type httpMetrics struct {
	requests *prometheus.CounterVec
	seconds  *prometheus.HistogramVec
}

func newHTTPMetrics(r prometheus.Registerer) httpMetrics {
	return httpMetrics{
		requests: promauto.With(r).NewCounterVec(prometheus.CounterOpts{
			Name: "graphpsd_http_requests_total",
			Help: "Requests answered, by route, method and status.",
		}, []string{"route", "method", "code"}),
		seconds: promauto.With(r).NewHistogramVec(prometheus.HistogramOpts{
			Name:    "graphpsd_http_request_duration_seconds",
			Help:    "Time from a request's headers to the end of its reply.",
			Buckets: durationBuckets,
		}, []string{"route"}),
	}
}

// requestID is the form of a client's own id that is safe to log and to send back.
var requestID = regexp.MustCompile(`^[\w.:-]{1,64}$`)

// observe gives a request an id, confines a panic to it, and logs and counts it.
func (s *Server) observe(next http.Handler) http.Handler {
	return http.HandlerFunc(func(raw http.ResponseWriter, r *http.Request) {
		start := time.Now()
		w := middleware.NewWrapResponseWriter(raw, r.ProtoMajor)
		x := &exchange{id: r.Header.Get("X-Request-Id"), control: http.NewResponseController(raw)}
		if !requestID.MatchString(x.id) {
			x.id = rand.Text()
		}
		w.Header().Set("X-Request-Id", x.id)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		r = r.WithContext(context.WithValue(r.Context(), exchangeKey{}, x))
		defer func() {
			if cause := recover(); cause != nil {
				x.defect = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
				if w.Status() == 0 {
					s.fail(w, r, x.defect)
				}
			}
			s.record(w, r, time.Since(start))
		}()
		next.ServeHTTP(w, r)
	})
}

func (s *Server) record(w middleware.WrapResponseWriter, r *http.Request, took time.Duration) {
	x, status := exchangeOf(r), cmp.Or(w.Status(), http.StatusOK)
	// Labels take their values from fixed sets, whatever clients send.
	route, method := cmp.Or(chi.RouteContext(r.Context()).RoutePattern(), "unmatched"), "other"
	if slices.Contains(methods, r.Method) {
		method = r.Method
	}
	s.metrics.requests.WithLabelValues(route, method, strconv.Itoa(status)).Inc()
	s.metrics.seconds.WithLabelValues(route).Observe(took.Seconds())

	level := zerolog.InfoLevel
	if x.defect != nil || status == http.StatusInternalServerError {
		level = zerolog.ErrorLevel
	}
	line := s.config.Log.WithLevel(level).Str("request_id", x.id).Str("method", method).Str("route", route).
		Str("path", fmt.Sprintf("%.200s", r.URL.Path)).Int("status", status).Int("bytes", w.BytesWritten()).
		Float64("duration_ms", float64(took.Microseconds())/1000).Str("remote", r.RemoteAddr).Err(x.defect)
	if x.code != "" {
		line.Str("code", x.code)
	}
	line.Msg("request")
}
