//go:build browser

package browser

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func (p *page) awaitReply(held *heldReply) {
	p.Helper()
	select {
	case <-held.arrived:
	case <-p.ctx.Done():
		p.Fatal("the page did not send the request")
	}
}

func (p *page) awaitJob(path, state string) {
	p.Helper()
	p.eventually("a job to be "+state, func() bool { return p.service.call(p.T, http.MethodGet, path).State == state })
}

func TestLateReplyChangesNothing(t *testing.T) {
	p := open(t, startService(t))
	p.finish()
	// An abort may come too late to stop a reply, so here none does.
	evaluate[bool](p, `((plain) => (window.late = [], window.fetch = (path, init) => {
		const reply = plain(path, {...init, signal: null});
		late.push(reply.then((response) => response.clone().text()));
		return reply;
	}))(fetch), true`)
	held := p.service.hold("/v1/samplers")
	p.enter("#k", "11")
	p.awaitReply(held)
	p.enter("#k", "20")
	p.finish()
	close(held.release)
	evaluate[bool](p, "await Promise.all(late), new Promise((resolve) => setTimeout(resolve, 100, true))")
	p.finish()
	if rings, summary := len(p.ringed()), p.text("#sensors-panel .messages"); rings != 20 || strings.Contains(summary, "11 of") {
		t.Errorf("there are %d rings, and the step says %q", rings, summary)
	}
}

func TestLongWorkShowsProgressAndCanBeCancelled(t *testing.T) {
	p := open(t, startService(t))
	p.finish()
	// Decomposing 4,900 nodes takes far longer than a click.
	p.choose("#domain", "spectral")
	p.finish()
	p.drop("#network", "grid.csv", grid(70))
	p.eventually("progress in finding the frequencies", func() bool {
		return p.count("#sensors-panel progress[value]") > 0 &&
			strings.Contains(p.text("#sensors-panel .stage"), "frequencies")
	})
	job := p.service.latestJob()
	p.click("#sensors-panel .cancel")
	p.expect("#sensors-panel", "Cancelled")
	p.awaitJob(job, "canceled")

	// A job is cancelled even if its id arrives after the user has moved on.
	held := p.service.hold("/v1/samplers")
	p.do(chromedp.KeyEvent(kb.Enter)) // on "Run again"
	p.awaitReply(held)
	job = p.service.latestJob()
	p.click("#sensors-panel .cancel")
	close(held.release)
	p.awaitJob(job, "canceled")

	p.enter("#k", "8")
	p.choose("#domain", "vertex")
	p.choose("#snapshots", "10")
	p.click("label:has(#simulated)")
	p.finish()
	p.expect("#reconstruction-panel", "10 snapshots at 4,900 nodes")
}

func TestToken(t *testing.T) {
	const token = "a-token-for-this-test-0123456789"
	file := filepath.Join(t.TempDir(), "token")
	if err := os.WriteFile(file, []byte(token), 0o600); err != nil {
		t.Fatal(err)
	}
	p := open(t, startService(t, "--token-file", file), http.StatusUnauthorized)
	p.await("dialog[open]")
	p.click("#token-dismiss")
	p.settle()
	p.expect("#network-panel .error", "needs a token")

	p.click("#network-panel .error button")
	p.await("dialog[open]")
	p.enter("#token", "wrong")
	p.await("dialog[open] #token-refused:not([hidden])")
	p.enter("#token", token)
	p.finish()

	p.token = token
	if got := len(p.paste("#sensors-panel").Nodes); got != 12 {
		t.Errorf("the command chose %d nodes", got)
	}
	if strings.Contains(evaluate[string](p, "document.documentElement.outerHTML"), token) {
		t.Error("the page shows the token")
	}
}
