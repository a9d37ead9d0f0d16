package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"graphpsd/internal/contract"
	"graphpsd/internal/fault"
)

// command is one operation, with the flags that were given to it.
type command struct {
	Program
	topic
	cobra  *cobra.Command
	inputs []*input // in the order of the operation's fields, each file before its options

	format, output, memory string
	quiet, helpFiles       bool
}

// input is the flag of a field, or of a file's option.
type input struct {
	field  string // such as max_rmse or graph.lat_column
	isFile bool
	schema schema
	help   string

	value           string
	data            []byte // the value as a form has it, with any file read
	given, repeated bool
}

func (in *input) String() string { return in.value }

// Set cannot refuse a repeat, since completion parses the flags twice.
func (in *input) Set(value string) error {
	in.value, in.given, in.repeated = value, true, in.given
	return nil
}

// Type names the flag's value in the help.
func (in *input) Type() string {
	switch {
	case in.isFile:
		return "FILE"
	case in.schema.Enum != nil:
		return strings.Join(in.schema.Enum, "|")
	case in.schema.listsNodes():
		return "NODES"
	}
	kinds := map[string]string{"boolean": "bool", "integer": "N", "number": "X", "array": "LIST", "object": "LIST"}
	if kind, ok := kinds[in.schema.Type]; ok {
		return kind
	}
	return "TEXT"
}

func dashed(field string) string { return strings.ReplaceAll(field, "_", "-") }

func flagOf(field string) string { return "--" + dashed(field) }

var outputFormats = []string{"summary", "csv", "json"}

func newCommand(p Program, t topic, s *spec) *command {
	c := &command{Program: p, topic: t}
	c.cobra = &cobra.Command{
		Use: t.name, Short: t.short, Args: refuseArguments, ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd.Context()) },
	}
	for _, field := range contract.Operations[t.name].Fields() {
		c.inputs = append(c.inputs, &input{field: field.Name, isFile: field.File, schema: s.field(t.name, field.Name)})
		for _, option := range field.Options {
			c.inputs = append(c.inputs, &input{field: field.Name + "." + option, schema: s.option(field.Name, option)})
		}
	}
	flags := c.cobra.Flags()
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(dashed(name))
	})
	for _, in := range c.inputs {
		in.help = c.helpOf(in)
		shorthand := ""
		if len(in.field) == 1 {
			shorthand = in.field
		}
		if f := flags.VarPF(in, in.field, shorthand, in.help); in.Type() == "bool" {
			f.NoOptDefVal = "true"
		} else if !in.isFile {
			c.complete(f.Name, in.schema.Enum)
		}
	}
	flags.StringVar(&c.format, "format", "",
		"What to print: a summary on a terminal, else CSV. CSV and JSON are the server's replies.")
	flags.StringVarP(&c.output, "output", "o", "",
		"Write the result here, as JSON if the name ends in .json, else as CSV, and print the summary.")
	flags.StringVar(&c.memory, "memory-bytes", "",
		"The most memory to use, such as 8GiB; by default the container's limit, or 3/4 of the machine.")
	flags.BoolVarP(&c.quiet, "quiet", "q", false, "Show no progress, and do not say how the files were read.")
	flags.BoolVar(&c.helpFiles, "help-files", false, "List the options of the files.")
	c.complete("format", outputFormats)
	c.complete("memory-bytes", nil)
	c.cobra.SetFlagErrorFunc(c.flagError)
	c.cobra.SetHelpFunc(func(*cobra.Command, []string) { c.printHelp() })
	return c
}

// complete has the shell offer the words as a flag's value, in place of file names.
func (c *command) complete(flag string, words []string) {
	offer := cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
	_ = c.cobra.RegisterFlagCompletionFunc(flag, offer) // it fails only for a flag that is not defined
}

// input returns the flag of a field, or nil.
func (c *command) input(field string) *input {
	if i := slices.IndexFunc(c.inputs, func(in *input) bool { return in.field == field }); i >= 0 {
		return c.inputs[i]
	}
	return nil
}

func (c *command) has(field string) bool { return c.input(field) != nil && c.input(field).given }

func refuseArguments(_ *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return nil
	case args[0] == "true" || args[0] == "false":
		return fmt.Errorf("unexpected argument %s; join it to its flag, as in --screen=%[1]s", args[0])
	}
	return fmt.Errorf("unexpected argument %s; a file follows its flag, as in --graph FILE, "+
		"and a list has commas and no spaces", fault.Quote(args[0]))
}

// flagError offers the flags that an unknown one may have meant.
func (c *command) flagError(_ *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	name := dashed(unknown.GetSpecifiedName())
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		name, _, _ = strings.Cut(letters, "=")
	}
	var known, meant []string
	c.cobra.Flags().VisitAll(func(f *pflag.Flag) {
		if known = append(known, f.Name); strings.HasSuffix(f.Name, "."+name) {
			meant = append(meant, "--"+f.Name)
		}
	})
	if nearest := fault.Nearest(name, known); nearest != "" && (meant == nil || nearest == name) {
		meant = []string{"--" + nearest}
	}
	if meant == nil {
		return err
	}
	return fmt.Errorf("%w; did you mean %s?", err, strings.Join(meant, " or "))
}
