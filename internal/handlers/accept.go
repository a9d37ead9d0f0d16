package handlers

import (
	"cmp"
	"mime"
	"strconv"
	"strings"
)

// prefersCSV reports whether Accept ranks text/csv above application/json. At equal quality,
// the type that is named more exactly wins, and then JSON.
func prefersCSV(accept []string) bool {
	ranges := map[string]float64{}
	for item := range strings.SplitSeq(strings.Join(accept, ","), ",") {
		if name, parameters, err := mime.ParseMediaType(item); err == nil {
			ranges[name], _ = strconv.ParseFloat(cmp.Or(parameters["q"], "1"), 64)
		}
	}
	csv, csvWildcards := qualityOf(ranges, "text", "csv")
	json, jsonWildcards := qualityOf(ranges, "application", "json")
	return csv > json || csv > 0 && csv == json && csvWildcards < jsonWildcards
}

// qualityOf returns the quality of the most specific range that matches a media type
// (RFC 9110, section 12.5.1), and the number of wildcards in that range.
func qualityOf(ranges map[string]float64, kind, subtype string) (quality float64, wildcards int) {
	for wildcards, name := range []string{kind + "/" + subtype, kind + "/*", "*/*"} {
		if quality, listed := ranges[name]; listed {
			return quality, wildcards
		}
	}
	return 0, 0
}
