package graphfile

import "graphpsd/internal/formats/text"

// Recognised returns the name of the format whose signature a file has, or "" for a table.
func Recognised(f *text.File) string {
	if format := recognise(f); format != nil {
		return format.name
	}
	return ""
}
