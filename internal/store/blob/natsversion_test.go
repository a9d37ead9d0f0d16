package blob

import "testing"

func TestVersionsAreComparedByNumber(t *testing.T) {
	for version, accepted := range map[string]bool{
		"2.9.30": false, "2.10.7": false, "2.10.26": false, "": false,
		"2.10.27": true, "2.10.100": true, "2.11.0-RC.1": true, "3.0.0": true,
	} {
		if err := checkVersion(version); (err == nil) != accepted {
			t.Errorf("%q: %v", version, err)
		}
	}
}
