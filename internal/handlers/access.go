package handlers

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"graphpsd/internal/fault"
)

// Access says who may use the service. The zero value lets in all but other sites' pages.
type Access struct {
	Token string // if not empty, /v1 requires it
	// CheckHost refuses Host headers other than loopback's and Hosts. Without a token,
	// that stops a web page from reaching the service by rebinding its own DNS name.
	CheckHost bool
	Hosts     []string
}

func (a Access) allowsHost(header string) bool {
	host := strings.TrimSuffix(strings.ToLower((&url.URL{Host: header}).Hostname()), ".")
	if address, err := netip.ParseAddr(host); err == nil && address.IsLoopback() {
		return true
	}
	return !a.CheckHost || host == "localhost" || strings.HasSuffix(host, ".localhost") ||
		slices.ContainsFunc(a.Hosts, func(allowed string) bool { return strings.EqualFold(allowed, host) })
}

// probes answer under any Host, since an orchestrator or a scraper addresses the instance and not
// its public name. They change nothing, and tell nothing of anyone's data.
var probes = []string{"/healthz", "/readyz", "/metrics"}

// guard refuses what another site's page may send through a user's browser.
func (s *Server) guard(next http.Handler) http.Handler {
	origins := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !s.config.Access.allowsHost(r.Host) && !slices.Contains(probes, r.URL.Path):
			s.fail(w, r, fault.New(fault.KindForbidden, "foreign_host", "",
				"the service does not answer to the name %.100q; "+
					"use localhost, or add the name to --allowed-hosts", r.Host))
		case origins.Check(r) != nil:
			s.fail(w, r, fault.New(fault.KindForbidden, "cross_origin", "",
				"a page of another site may not send this request; "+
					"use the service's own page, or a client outside the browser. If this is its own page, "+
					"make the proxy forward the Host header with its port: the service got %.100q, from %.100q",
				r.Host, r.Header.Get("Origin")))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// authenticate requires the token, if there is one. It compares digests, so that
// the time taken tells nothing, not even the token's length.
func (s *Server) authenticate(next http.Handler) http.Handler {
	if s.config.Access.Token == "" {
		return next
	}
	want := sha256.Sum256([]byte(s.config.Access.Token))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		got := sha256.Sum256([]byte(strings.TrimSpace(token)))
		if subtle.ConstantTimeCompare(got[:], want[:]) != 1 || !strings.EqualFold(scheme, "Bearer") {
			s.fail(w, r, fault.New(fault.KindUnauthorized, "unauthorized", "",
				"the token is missing or wrong; "+
					`send the header "Authorization: Bearer" with the token that the operator gave you`))
			return
		}
		next.ServeHTTP(w, r)
	})
}
