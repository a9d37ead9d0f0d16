//go:build browser

// Package browser drives the page in headless Chromium, against the real binary.
package browser

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"graphpsd/internal/testkit/nginx"
)

var (
	binary   string
	chromium context.Context
)

func TestMain(m *testing.M) {
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(m *testing.M) error {
	dir, err := os.MkdirTemp("", "graphpsd-browser")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "graphpsd")
	build := exec.Command("go", "build", "-o", binary, "graphpsd/cmd/server")
	build.Env = append(os.Environ(), "CGO_ENABLED=0") // as make build does, to share its cache
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building the service: %w\n%s", err, output)
	}

	path, err := findChromium()
	if err != nil {
		return err
	}
	// The defaults turn off background networking and sync.
	allocator, stop := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("host-resolver-rules", "MAP "+nginx.Name+" 127.0.0.1"), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))...)
	defer stop()
	chromium, stop = chromedp.NewContext(allocator)
	defer stop()
	if err := chromedp.Do(chromium, chromedp.Navigate("about:blank")); err != nil {
		return fmt.Errorf("starting %s: %w", path, err)
	}
	m.Run()
	return nil
}

func findChromium() (string, error) {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("these tests need chromium or google-chrome on PATH")
}
