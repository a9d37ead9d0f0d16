package backend

import "testing"

func TestTheCapOnlyLowersTheLevel(t *testing.T) {
	for _, c := range []struct {
		best  level
		name  string
		want  level
		valid bool
	}{
		{avx512, "", avx512, true},
		{avx512, "avx2", avx2, true},
		{avx512, "portable", portable, true},
		{avx2, "avx512", avx2, true},
		{portable, "avx2", portable, true},
		{neon, "", neon, true},
		{neon, "portable", portable, true},
		{neon, "avx2", neon, true},
		{avx512, "neon", portable, true},
		{avx2, "sse", avx2, false},
	} {
		if got, err := capped(c.best, c.name); got != c.want || (err == nil) != c.valid {
			t.Errorf("capped(%v, %q) = %v, %v; want %v", c.best, c.name, got, err, c.want)
		}
	}
}
