//go:build browser

package browser

import (
	"net/http"
	"testing"

	"graphpsd/internal/testkit/nginx"
)

// behindNginx serves the page over plain HTTP under a name that is not localhost. There Chromium
// sends no Sec-Fetch-Site, so the service can only compare Origin with Host.
func behindNginx(t *testing.T, edits ...string) *service {
	port := nginx.Start(t, startProcess(t, "--allowed-hosts", nginx.Name), edits...)
	return &service{url: "http://" + nginx.Name + ":" + port}
}

func TestPageWorksThroughTheNginxExample(t *testing.T) {
	p := open(t, behindNginx(t))
	p.finish()
	p.expect("#network-panel", "60 nodes")
	if evaluate[bool](p, "isSecureContext") {
		t.Error("the page is in a secure context, where Host does not matter")
	}
}

func TestPageExplainsAProxyThatDropsHost(t *testing.T) {
	p := open(t, behindNginx(t, "proxy_set_header Host $http_host;", ""), http.StatusForbidden)
	p.await("main .error")
	p.expect("main .error", "forward the Host header")
}
