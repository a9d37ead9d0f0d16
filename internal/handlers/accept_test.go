package handlers

import "testing"

func TestAcceptFollowsTheMostSpecificRange(t *testing.T) {
	for accept, wantCSV := range map[string]bool{
		"":                                  false,
		"*/*":                               false,
		"text/html":                         false,
		"text/csv":                          true,
		"TEXT/CSV; charset=utf-8":           true,
		"text/*":                            true,
		"text/csv, */*":                     true,
		"text/csv, application/json":        false,
		"application/json, text/plain, */*": false,
		"*/*, text/csv;q=0.1":               false,
		"application/*, text/csv;q=0.9":     false,
		"application/json;q=0, */*":         true,
		"text/*, text/csv;q=0":              false,
		"text/csv;q=0, */*;q=0":             false,
	} {
		if got := prefersCSV([]string{accept}); got != wantCSV {
			t.Errorf("Accept: %s gives CSV: %v, want %v", accept, got, wantCSV)
		}
	}
}
