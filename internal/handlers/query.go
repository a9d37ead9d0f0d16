package handlers

import (
	"net/http"
	"net/url"
	"slices"

	"graphpsd/internal/fault"
)

// queryOf returns the query string's parameters. It refuses those that are not known.
func queryOf(r *http.Request, known ...string) (map[string]string, error) {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, fault.Invalid("",
			"the query string is malformed (%.100v); percent-encode its values, a semicolon as %%3B", err)
	}
	query := map[string]string{}
	for name, given := range values {
		switch {
		case len(known) == 0:
			return nil, fault.Invalid(fault.Clip(name),
				"this request takes nothing in the query string; fields go in the JSON or the form")
		case !slices.Contains(known, name):
			return nil, fault.Unknown("parameter", name, known)
		case len(given) > 1:
			return nil, fault.Invalid(name, "is given twice; give it once")
		case given[0] != "":
			query[name] = given[0]
		}
	}
	return query, nil
}
