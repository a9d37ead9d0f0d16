// Package web serves the page, which is a client of the public API, and the API's reference. The files in
// static are sent as they are; main.js is the place to start reading.
package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"net/http"
	"path"
	"strings"
	"time"

	"graphpsd/examples"
)

//go:embed static/*.html static/*.js static/*.css static/*.svg
var static embed.FS

// Routes lists the paths that Handler serves.
var Routes = []string{"/", "/page/{file}", "/examples/{file}"}

// policy allows the service's own files and API, and nothing inline. Trusted Types
// with no policy make the browser refuse any text that is assigned as markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// contentTypes stands in for package mime, whose answers depend on the system's settings.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".csv":  "text/csv; charset=utf-8",
	".json": "application/json",
	".svg":  "image/svg+xml",
}

// Handler serves Routes, and leaves files that do not exist to notFound.
func Handler(notFound http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		name, content, err := read(r.URL.Path)
		if err != nil {
			notFound(w, r)
			return
		}
		header := w.Header()
		header.Set("Content-Type", contentTypes[path.Ext(name)])
		header.Set("Content-Security-Policy", policy)
		header.Set("Referrer-Policy", "same-origin")
		// Browsers ask each time, so that an upgrade never mixes old modules with new.
		header.Set("Cache-Control", "no-cache")
		header.Set("ETag", fmt.Sprintf(`"%.12x"`, sha256.Sum256(content)))
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
	}
}

func read(urlPath string) (name string, content []byte, err error) {
	name, isExample := strings.CutPrefix(urlPath, "/examples/")
	switch {
	case isExample:
		content, err = examples.Files.ReadFile(name)
	case urlPath == "/page/openapi.json":
		content, err = contractJSON()
	default:
		name = "index.html"
		if file, ok := strings.CutPrefix(urlPath, "/page/"); ok {
			name = file
		}
		content, err = static.ReadFile("static/" + name)
	}
	return name, content, err
}
