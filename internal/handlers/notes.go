package handlers

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"graphpsd/internal/contract"
)

const (
	// notesBytes is what the warnings and files may take of a reply's headers. With the status
	// line and the other headers, that stays under 3 KiB; by default nginx answers 502 past 4 KiB.
	notesBytes = 2560
	// minTextBytes is the least of a message that is worth a header of its own.
	minTextBytes = 60
	cutMark      = " [cut]"
)

// note is the header "name: label; text".
type note struct{ name, label, text string }

func (n note) overhead() int { return len(n.name) + len(": ; \r\n") + len(n.label) }

// addNotes puts in headers what a CSV body has no place for. Where they do not all fit, the
// longest texts are cut, and then the repeats of a warning's code are left out.
func addNotes(header http.Header, from contract.Notes) {
	var notes, firsts []note
	add := func(n note) {
		notes = append(notes, n)
		if !slices.ContainsFunc(firsts, func(o note) bool { return o.name == n.name && o.label == n.label }) {
			firsts = append(firsts, n)
		}
	}
	for _, warning := range from.Warnings {
		add(note{"Graphpsd-Warning", warning.Code, headerText(warning.Message)})
	}
	for _, file := range from.Files {
		add(note{"Graphpsd-File", file.Field, headerText(file.Description)})
	}
	limit, omitted, cut := textLimit(notes), 0, 0
	if limit < minTextBytes {
		notes, limit, omitted = firsts, textLimit(firsts), len(notes)-len(firsts)
	}
	for _, n := range notes {
		if len(n.text) > limit {
			n.text = cutText(n.text, limit)
			cut++
		}
		header.Add(n.name, n.label+"; "+n.text)
	}
	if cut+omitted > 0 {
		header.Set("Graphpsd-Truncated",
			fmt.Sprintf("%d cut, %d left out; ask for JSON to read them all", cut, omitted))
	}
}

// textLimit returns the greatest length to which cutting every longer text makes the notes fit.
func textLimit(notes []note) int {
	room, lengths := notesBytes, make([]int, len(notes))
	for i, n := range notes {
		room, lengths[i] = room-n.overhead(), len(n.text)
	}
	slices.Sort(lengths)
	for i, length := range lengths {
		if share := room / (len(lengths) - i); length > share {
			return share
		}
		room -= length
	}
	return notesBytes
}

// headerText percent-encodes the UTF-8 bytes of all that is not ASCII, and the percent sign.
// Clients disagree on what other bytes in a header mean.
func headerText(text string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case unicode.IsControl(r):
			out.WriteByte(' ')
		case r > unicode.MaxASCII || r == '%':
			for _, b := range []byte(string(r)) {
				fmt.Fprintf(&out, "%%%02X", b)
			}
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}

// cutText shortens a headerText to the limit, mark included, between two characters.
func cutText(text string, limit int) string {
	end := max(0, limit-len(cutMark))
	for end > 0 && !startsCharacter(text, end) {
		end--
	}
	return text[:end] + cutMark
}

// startsCharacter is false within an escape, and at the escapes %80 to %BF, which continue a character.
func startsCharacter(text string, i int) bool {
	inEscape := strings.Contains(text[max(0, i-2):i], "%")
	return !inEscape && (text[i] != '%' || !strings.ContainsRune("89AB", rune(text[i+1])))
}
