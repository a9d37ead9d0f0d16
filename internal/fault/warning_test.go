package fault

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	// A code is written out where it is given: in a call of Add or Warn, or in a variable that such a call takes.
	codeInSource = regexp.MustCompile(`(?:\.(?:Add|Warn)\(\s*|\bcode, message :?= )"([a-z0-9_]+)",`)
	codeInManual = regexp.MustCompile("(?m)^\\| `([a-z0-9_]+)` \\|")
)

func TestTheManualListsEveryWarning(t *testing.T) {
	root := os.DirFS("../..")
	codes := func(pattern *regexp.Regexp, path string) (found []string) {
		text, err := fs.ReadFile(root, path)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range pattern.FindAllSubmatch(text, -1) {
			found = append(found, string(match[1]))
		}
		return found
	}
	listed := codes(codeInManual, "docs/warnings.md")
	if len(listed) == 0 || !slices.IsSorted(listed) || len(slices.Compact(slices.Clone(listed))) < len(listed) {
		t.Errorf("docs/warnings.md must list each code once, in alphabetical order, but has %v", listed)
	}

	given := map[string]bool{}
	err := fs.WalkDir(root, "internal", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			for _, code := range codes(codeInSource, path) {
				if given[code] = true; !slices.Contains(listed, code) {
					t.Errorf("%s gives the warning %s, which docs/warnings.md lacks", path, code)
				}
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, code := range listed {
		if !given[code] {
			t.Errorf("docs/warnings.md lists %s, which no source file gives", code)
		}
	}
}
