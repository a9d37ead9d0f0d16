//go:build browser

package browser

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"graphpsd/internal/testkit"
)

// patience only bounds a test that would hang.
const patience = 2 * time.Minute

// page is a tab with the page in it, and the user's folder.
type page struct {
	*testing.T
	ctx     context.Context
	service *service
	folder  string
	token   string
}

// open loads the page. Any console message fails the test, but for Chromium's own
// note of a reply with one of the statuses that the test provokes.
func open(t *testing.T, s *service, provoked ...int) *page {
	t.Helper()
	tab, closeTab := chromedp.NewContext(chromium)
	ctx, cancel := context.WithTimeout(tab, patience)
	p := &page{T: t, ctx: ctx, service: s, folder: t.TempDir()}
	messages, ended := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(ended)
		for m, err := range messages {
			expected := func(status int) bool {
				return m.Source == "network" && strings.Contains(m.Text, fmt.Sprint("status of ", status))
			}
			if err == nil && !slices.ContainsFunc(provoked, expected) {
				t.Errorf("console: %s (%s)", m, m.URL)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		cancel()
		<-ended
	})
	p.prefer("light")
	p.do(chromedp.EmulateViewport(1440, 915), chromedp.Navigate(s.url+"/"))
	return p
}

func (p *page) do(actions ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	if err := chromedp.Do(p.ctx, actions...); err != nil {
		p.Fatal(err)
	}
}

// evaluate runs an expression, in which $ finds an element and %q suits a string.
func evaluate[T any](p *page, format string, arguments ...any) T {
	p.Helper()
	script := "(async ($) => (" + fmt.Sprintf(format, arguments...) + "))((s) => document.querySelector(s))"
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	if err != nil {
		p.Fatalf("%s: %v", script, err)
	}
	return value
}

func (p *page) eventually(what string, holds func() bool) {
	p.Helper()
	for deadline := time.Now().Add(patience / 2); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.Fatalf("gave up waiting for %s; the page says:\n%s", what, p.text("main"))
		}
	}
}

func (p *page) await(selector string) {
	p.Helper()
	p.eventually(selector, func() bool { return p.count(selector) > 0 })
}

// settle waits until no step is running, and the map is painted.
func (p *page) settle() {
	p.Helper()
	p.await(`main:not(:has([data-state="running"]))`)
	evaluate[float64](p, "new Promise(requestAnimationFrame)")
}

// finish waits for the whole flow to succeed.
func (p *page) finish() {
	p.Helper()
	p.settle()
	if p.count(`#reconstruction-panel[data-state="done"]`) == 0 || p.count("main .error") > 0 {
		p.Fatalf("the flow did not finish; the page says:\n%s", p.text("main"))
	}
}

func (p *page) count(selector string) int {
	p.Helper()
	return evaluate[int](p, "document.querySelectorAll(%q).length", selector)
}

func (p *page) text(selector string) string {
	p.Helper()
	return evaluate[string](p, "$(%q).innerText", selector)
}

func (p *page) expect(selector, want string) {
	p.Helper()
	if got := p.text(selector); !strings.Contains(got, want) {
		p.Fatalf("%s says %q, want %q in it", selector, got, want)
	}
}

func (p *page) click(selector string) {
	p.Helper()
	if p.count(selector) == 0 {
		p.Fatalf("there is no %s; the page says:\n%s", selector, p.text("main"))
	}
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

// enter types over a field's value, and presses Enter.
func (p *page) enter(selector, text string) {
	p.Helper()
	evaluate[bool](p, "$(%[1]q).focus(), $(%[1]q).select(), true", selector)
	p.do(chromedp.KeyEvent(text + kb.Enter))
}

func (p *page) choose(selector, value string) {
	p.Helper()
	evaluate[bool](p, `$(%[1]q).value = %q, $(%[1]q).dispatchEvent(new Event("change"))`, selector, value)
}

// write saves a file in the user's folder, and returns its path.
func (p *page) write(name string, content []byte) string {
	p.Helper()
	path := filepath.Join(p.folder, name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		p.Fatal(err)
	}
	return path
}

// drop saves a file in the user's folder, and drops it on a step.
func (p *page) drop(step, name, content string) {
	p.Helper()
	p.write(name, []byte(content))
	evaluate[bool](p, `((dataTransfer) => (dataTransfer.items.add(new File([%q], %q)),
		$(%q).dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}))))(new DataTransfer())`, content, name, step)
}

// download presses a panel's button, and returns the file's cells.
func (p *page) download(panel string) [][]string {
	p.Helper()
	return testkit.Must(csv.NewReader(bytes.NewReader(p.save(panel + " .download"))).ReadAll())
}

// save presses a button, and returns the file that it gives.
func (p *page) save(button string) (content []byte) {
	p.Helper()
	dir := p.TempDir()
	testkit.Must(chromedp.CallBrowser(p.ctx, browser.SetDownloadBehavior,
		browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: dir}))
	p.click(button)
	p.eventually("the download", func() bool {
		if files := testkit.Must(filepath.Glob(filepath.Join(dir, "*.csv"))); len(files) > 0 {
			content = testkit.Must(os.ReadFile(files[0]))
		}
		return len(content) > 0
	})
	return content
}

// paste runs a panel's command in the user's folder, and returns what it prints.
func (p *page) paste(panel string) (a answer) {
	p.Helper()
	if p.count(panel+` .show-command[aria-expanded="false"]`) > 0 {
		p.click(panel + " .show-command")
	}
	command := p.text(panel + " pre")
	shell := exec.CommandContext(p.ctx, "sh", "-c", command)
	shell.Dir, shell.Env = p.folder, append(os.Environ(), "GRAPHPSD_TOKEN="+p.token, "no_proxy=127.0.0.1")
	output, err := shell.CombinedOutput()
	if err != nil || command == "" || len(output) > 0 && json.Unmarshal(output, &a) != nil {
		p.Fatalf("%s\nfailed (%v): %.1000s", command, err, output)
	}
	return a
}

// sensors returns the chosen nodes, from their download.
func (p *page) sensors() (nodes []string) {
	p.Helper()
	for _, row := range p.download("#sensors-panel")[1:] {
		nodes = append(nodes, row[1])
	}
	return nodes
}
