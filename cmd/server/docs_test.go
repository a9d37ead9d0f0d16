package main

import (
	"flag"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"graphpsd/internal/testkit"
)

func manual() string { return string(testkit.Must(os.ReadFile("../../docs/operations.md"))) }

// deployFiles joins the text of all files in deploy/.
func deployFiles() (text string) {
	testkit.Must(0, filepath.WalkDir("../../deploy", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			text += string(testkit.Must(os.ReadFile(path)))
		}
		return err
	}))
	return text
}

// matches returns the first group of each match.
func matches(pattern, text string) (groups []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		groups = append(groups, match[1])
	}
	return groups
}

func wantSubset(t *testing.T, some, all []string, complaint string) {
	t.Helper()
	if len(some) == 0 {
		t.Errorf("found nothing to check for %q", complaint)
	}
	for _, item := range some {
		if !slices.Contains(all, item) {
			t.Errorf("%s %s", item, complaint)
		}
	}
}

func TestManualAndDeployFilesHaveTheFlags(t *testing.T) {
	var names, variables []string
	text := manual()
	for _, s := range new(options).sections() {
		s.flags.VisitAll(func(f *flag.Flag) {
			names, variables = append(names, f.Name), append(variables, variableOf(f.Name))
			if row := "| `--" + f.Name + "` | " + f.DefValue + " |"; f.DefValue != "" && f.DefValue != "false" &&
				!strings.Contains(text, row) {
				t.Errorf("docs/operations.md lacks the row %s", row)
			}
		})
	}
	listed := matches("(?m)^\\| `--([a-z-]+)` \\|", text)
	wantSubset(t, names, listed, "is a flag that docs/operations.md lacks")
	wantSubset(t, listed, names, "is in docs/operations.md, but is no flag")
	wantSubset(t, matches(`(GRAPHPSD_[A-Z_]+)`, deployFiles()), variables, "is in deploy/, but sets no flag")
}

func TestManualAndAlertsHaveTheMetrics(t *testing.T) {
	url, _ := launch(t, "--data-dir", t.TempDir())
	// Some metrics appear with the first request.
	fetch(http.DefaultClient, url+"/v1/samplers", `{"graph": {"edges": [[0, 1]]}, "k": 1}`)
	_, metrics := fetch(http.DefaultClient, url+"/metrics", "")
	names, listed := matches(`# TYPE (graphpsd_\w+)`, metrics), matches("(?m)^\\| `(graphpsd_\\w+)", manual())
	wantSubset(t, names, listed, "is a metric that docs/operations.md lacks")
	wantSubset(t, listed, names, "is in docs/operations.md, but is no metric")
	wantSubset(t, matches(`(graphpsd_\w+)`, deployFiles()), names, "is in deploy/, but is no metric")
}
