package cli

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// pageWidth is the most columns that help and summaries take.
const pageWidth = 80

var backquoted = regexp.MustCompile("`[^`]*`")

// helpOf describes a flag, with the fields that the contract's description names written as flags.
func (c *command) helpOf(in *input) string {
	return backquoted.ReplaceAllStringFunc(describe(c.name, in.field, in.schema), func(word string) string {
		word = strings.Trim(word, "`")
		if c.input(word) != nil && !slices.Contains(in.schema.Enum, word) {
			return flagOf(word)
		}
		return word
	})
}

// leading are the fields that most runs need, which the help lists first.
var leading = []string{"graph", "history", "snapshots", "k", "max_rmse", "nodes", "num_snapshots", "filter"}

func (c *command) printHelp() {
	fmt.Fprintf(c.Stdout, "%s\n\nUsage: graphpsd %s [flags]\n\nExample:\n  %s\n\nFlags:\n",
		c.long, c.name, strings.ReplaceAll(c.example, "\n", "\n  "))
	rank := func(in *input) uint { return uint(slices.Index(leading, in.field)) } // -1 comes last
	byRank := func(a, b *input) int { return cmp.Compare(rank(a), rank(b)) }
	for _, in := range slices.SortedStableFunc(slices.Values(c.inputs), byRank) {
		if !in.isOption() {
			c.printFlag(in.usage(), in.help)
		}
	}
	fmt.Fprint(c.Stdout, "\nRunning and output:\n")
	for _, usage := range []string{
		"--format " + strings.Join(outputFormats, "|"), "--output FILE, or -o FILE", "--quiet", "--memory-bytes SIZE",
	} {
		c.printFlag(usage, c.cobra.Flags().Lookup(strings.Fields(usage)[0][2:]).Usage)
	}
	fmt.Fprintf(c.Stdout, `
A FILE may be -, for standard input. NODES and a LIST have commas between their
items, or are @FILE. The output of graphpsd samplers is such a file of NODES.
A file's content decides how it is read. Options such as --graph.knn 4 overrule
that; graphpsd %s --help-files lists them.
Exit status: 0 done, 1 not computable, 2 bad input.
`, c.name)
}

// printFileOptions has a help of its own, since the options outnumber the other flags four to one.
func (c *command) printFileOptions() {
	fmt.Fprintln(c.Stdout, "How to read each file. A column is given by its heading, or its number from 1.")
	for _, in := range c.inputs {
		if in.isOption() {
			c.printFlag(in.usage(), in.help)
		}
	}
}

func (c *command) printFlag(usage, help string) {
	const indent = "      "
	fmt.Fprintf(c.Stdout, "  %s\n%s\n", usage, fold(indent+help, indent, pageWidth))
}

func (in *input) isOption() bool { return strings.Contains(in.field, ".") }

func (in *input) usage() string {
	if in.Type() == "bool" {
		return flagOf(in.field) + "[=true|false]"
	}
	return flagOf(in.field) + " " + in.Type()
}
