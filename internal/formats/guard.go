package formats

// Guard returns text that a spreadsheet shows as it is, and never runs as a formula.
func Guard(text string) string { return Text(text).text }
