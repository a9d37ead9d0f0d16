package cli

import (
	"os"
	"regexp"
	"strings"

	"graphpsd/internal/fault"
)

// advice continues the detail of a hinted error with the remedy on a command line.
var advice = map[fault.Hint]string{
	fault.HintEmptyFile:     ", or the command that feeds the pipe",
	fault.HintFileName:      "; give the file itself, not one that holds its name",
	fault.HintMangledBinary: ", by its name rather than through a pipe",
	fault.HintMissingGraph:  "; give a file of stations or of edges, as in --graph stations.csv",
	fault.HintMaxBytes:      ", or raise --memory-bytes",
}

// explain words an error for the command line.
func (c *command) explain(e *fault.Error) string {
	field, index, _ := strings.Cut(e.Field, "[")
	file, within, _ := strings.Cut(field, ".")
	detail := c.reword(e.Detail, file) + advice[e.Hint]
	if in := c.input(field); in != nil && !in.isFile && in.given {
		if info, err := os.Stat(in.value); err == nil && !info.IsDir() {
			detail += ". To read the file of that name, write @" + in.value
		}
	}
	switch {
	case field == "":
		return detail
	case c.input(field) != nil || within == "":
		if index != "" {
			index = "[" + index
		}
		return flagOf(field) + index + ": " + detail
	}
	return flagOf(file) + ": " + strings.TrimPrefix(e.Field, file+".") + ": " + detail // a member of a JSON file
}

// reworded matches a quotation, which is the user's own text, or else words that may name a field.
var reworded = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|` +
	`\b(?:as (?:history|snapshots|positions|covariance)|with (?:history|criterion)|out of nodes)\b|` +
	`\b(?:[Ss]et|[Gg]ive) (?:domain|shift|method|order|filter|bands)\b|\b[a-z]+(?:[._][a-z]+)+\b=?|\b[a-z]+=`)

// reword writes the fields in a message as flags. A name of one word changes only where it is no mere noun.
// An option may stand without its file, if the message is about that file or only one given file has the option.
func (c *command) reword(message, file string) string {
	return reworded.ReplaceAllStringFunc(message, func(word string) string {
		if space := strings.LastIndexByte(word, ' '); c.input(word[space+1:]) != nil {
			return word[:space+1] + flagOf(word[space+1:])
		}
		name := strings.TrimSuffix(word, "=")
		var fields []string
		for _, in := range c.inputs {
			holder, option, _ := strings.Cut(in.field, ".")
			if in.field == name || holder == file && option == name {
				return flagOf(in.field) + word[len(name):]
			} else if option == name && c.has(holder) {
				fields = append(fields, flagOf(in.field)+word[len(name):])
			}
		}
		if fields == nil {
			return word
		}
		return strings.Join(fields, " or ")
	})
}
