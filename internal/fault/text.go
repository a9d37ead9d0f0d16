package fault

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Clip shortens a client's text for a message.
func Clip(text string) string {
	const maxBytes = 60
	if len(text) <= maxBytes {
		return text
	}
	end := maxBytes
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end] + "…"
}

// Quote returns a client's text, clipped and in quotes.
func Quote(text string) string { return strconv.Quote(Clip(text)) }

// List joins names for a message, and counts those past the first twenty.
func List(names []string) string {
	const maxNames = 20
	if len(names) <= maxNames {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:maxNames], ", "), len(names)-maxNames)
}
