package handlers

import (
	"strings"
	"testing"
)

func TestTokenGuardsV1AndIsNeverLogged(t *testing.T) {
	const token = "open-sesame"
	s := start(t, func(c *settings) { c.Access.Token = token })
	for _, header := range []string{"", "Bearer", "Bearer " + token + "x", "Basic " + token, token} {
		r := s.post("/v1/samplers", object{"graph": edgesJSON, "k": 1}, "Authorization", header)
		if r.refused(401, "", "Bearer"); r.header.Get("WWW-Authenticate") == "" {
			t.Error("no challenge")
		}
	}
	s.get("/v1/graphs", "Authorization", "bearer "+token).ok()
	s.get("/healthz").ok()
	s.awaitLog("/healthz")
	if strings.Contains(s.log.String(), token) {
		t.Error("the token is in the log")
	}
}

func TestOtherSitesCannotWrite(t *testing.T) {
	s := start(t)
	s.post("/v1/graphs", edgesJSON, "Sec-Fetch-Site", "cross-site").refused(403, "", "another site")
	s.post("/v1/graphs", edgesJSON, "Origin", "https://example.com").refused(403, "", "another site")
	s.post("/v1/graphs", edgesJSON, "Origin", s.url, "Sec-Fetch-Site", "same-origin").want(201)
}

func TestLocalListenerRefusesForeignHosts(t *testing.T) {
	s := start(t, func(c *settings) { c.Access = Access{CheckHost: true, Hosts: []string{"PSD.example"}} })
	for _, host := range []string{"localhost:80", "LOCALHOST.", "app.localhost", "127.0.0.2", "[::1]:8080",
		"psd.example:443"} {
		s.get("/v1/graphs", "Host", host).ok()
	}
	for _, host := range []string{"example.com", "localhost.example.com", "127.0.0.1.example.com:8080", "192.0.2.1"} {
		s.get("/v1/graphs", "Host", host).refused(403, "", "--allowed-hosts")
	}
}

func TestProbesMayUseAnyHost(t *testing.T) {
	s := start(t, func(c *settings) { c.Access = Access{CheckHost: true, Hosts: []string{"psd.example"}} })
	for _, path := range []string{"/healthz", "/readyz", "/metrics"} {
		s.get(path, "Host", "192.0.2.1:8080").ok()
	}
	for _, path := range []string{"/v1/graphs", "/healthz/../v1/graphs"} {
		s.get(path, "Host", "192.0.2.1:8080").refused(403, "", "--allowed-hosts")
	}
}
