package handlers

import (
	"bytes"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"graphpsd/internal/contract"
	"graphpsd/internal/testkit"
)

func TestNotesThatFitAreSentWhole(t *testing.T) {
	var notes contract.Notes
	notes.Warnings.Add("gaps", "5%% of\nЯр")
	notes.Warnings.Add("gaps", "%s", strings.Repeat("x", 2000))
	header := http.Header{}
	addNotes(header, notes)
	sameJSON(t, "headers", header,
		http.Header{"Graphpsd-Warning": {"gaps; 5%25 of %D0%AF%D1%80", "gaps; " + strings.Repeat("x", 2000)}})
}

func TestNotesFitKeepEveryCodeAndSayWhatWasCut(t *testing.T) {
	printable := regexp.MustCompile(`^[ -~]*$`)
	rapid.Check(t, func(t *rapid.T) {
		var notes contract.Notes
		messages := map[string]string{}
		for i := range rapid.IntRange(0, 45).Draw(t, "codes") {
			code := fmt.Sprintf("a_code_of_usual_size_%d", i)
			word := rapid.StringOfN(rapid.RuneFrom([]rune("a8%Я東🌧")), 1, 5, -1).Draw(t, "word")
			messages[code] = strings.Repeat(word, rapid.IntRange(1, 300).Draw(t, "length"))
			for range rapid.IntRange(1, 20).Draw(t, "repeats") {
				notes.Warnings.Add(code, "%s", messages[code])
			}
		}
		header, wire := http.Header{}, &bytes.Buffer{}
		addNotes(header, notes)
		sent, whole, seen := header.Values("Graphpsd-Warning"), true, map[string]bool{}
		for _, value := range sent {
			code, text, _ := strings.Cut(value, "; ")
			text, cut := strings.CutSuffix(text, cutMark)
			text, err := url.PathUnescape(text)
			if err != nil || !printable.MatchString(value) || !utf8.ValidString(text) ||
				!strings.HasPrefix(messages[code], text) || cut == (text == messages[code]) {
				t.Fatalf("%q stands for %q (%v)", value, messages[code], err)
			}
			whole, seen[code] = whole && !cut, true
		}
		if says := header.Get("Graphpsd-Truncated"); (says == "") != (whole && len(sent) == len(notes.Warnings)) {
			t.Errorf("Graphpsd-Truncated is %q, for %d of %d warnings", says, len(sent), len(notes.Warnings))
		}
		testkit.Must(0, header.WriteSubset(wire, map[string]bool{"Graphpsd-Truncated": true}))
		if wire.Len() > notesBytes || len(seen) != len(messages) {
			t.Errorf("%d bytes, with %d of %d codes", wire.Len(), len(seen), len(messages))
		}
	})
}
