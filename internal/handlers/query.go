package handlers

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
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

// pageOf reads which page of a list of graphs or histories is asked for.
func pageOf(r *http.Request, noun string) (after string, limit int, err error) {
	const defaultPage, maxPage = 100, 1000
	query, err := queryOf(r, "limit", "after")
	if err != nil {
		return "", 0, err
	}
	after, limit = query["after"], defaultPage
	if given := query["limit"]; given != "" {
		if limit, err = strconv.Atoi(given); err != nil || limit < 1 || limit > maxPage {
			return "", 0, fault.Invalid("limit", "is %.60q; give a whole number from 1 to %d", given, maxPage)
		}
	}
	if after != "" && !graph.IsID(after) {
		return "", 0, fault.Invalid("after", "%.80q is not a %s id; give the previous page's next", after, noun)
	}
	return after, limit, nil
}
