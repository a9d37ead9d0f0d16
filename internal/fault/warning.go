package fault

import (
	"fmt"
	"slices"
)

// Warning tells the client of a repair that was made, or of a doubt about an answer.
type Warning struct {
	Code    string `json:"code"` // stable, in snake_case
	Message string `json:"message"`
}

// Warnings collects the warnings of one computation.
type Warnings []Warning

// Add appends a warning with a formatted message.
func (w *Warnings) Add(code, format string, args ...any) {
	*w = append(*w, Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// Has reports whether there is a warning with the given code.
func (w *Warnings) Has(code string) bool {
	return slices.ContainsFunc(*w, func(warning Warning) bool { return warning.Code == code })
}
