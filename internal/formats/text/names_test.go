package text

import (
	"slices"
	"testing"
)

func TestSplitList(t *testing.T) {
	for list, want := range map[string][]string{" ": nil, `a , "b, c",d`: {"a", "b, c", "d"},
		"1,2\r\n3\n": {"1", "2", "3"}} {
		if got := SplitList(list); !slices.Equal(got, want) {
			t.Errorf("SplitList(%q) = %q, want %q", list, got, want)
		}
	}
}

func FuzzGuard(f *testing.F) {
	for _, seed := range []string{"", "-1.5e3", "-7", "=a", "'=a", "'a"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if back := Unguard(Guard(text)); back != text {
			t.Fatalf("%q reads back as %q", text, back)
		}
	})
}
