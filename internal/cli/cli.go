// Package cli runs the operations of package contract as commands, on files and without a server.
// Each field of an operation is a flag, and its help comes from api/openapi.yaml, so a new field needs no code here.
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"graphpsd/internal/fault"
)

// The exit statuses.
const (
	statusFailed      = 1 // valid input without an answer, or one that could not be written
	statusBadInput    = 2
	statusInterrupted = 130 // as a shell reports SIGINT
)

// Program is the process that the commands run in.
type Program struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// Help prints the help of the whole program, and ServerFlags are offered in completion.
	Help        func(w io.Writer)
	ServerFlags []*flag.FlagSet
}

// topic is what the help says of an operation.
type topic struct{ name, short, long, example string }

var topics = []topic{
	{"samplers", "Which sensors to keep, how many, and what is lost",
		`Chooses the nodes to observe. With --history it learns from past readings, and
tells the error to expect at the other nodes, in the readings' unit.`,
		`# The best 12 sensors, kept in a file for the next command
graphpsd samplers --graph stations.csv --history year.csv --k 12 -o keep.csv
# The fewest sensors for an error of 0.5
graphpsd samplers --graph stations.csv --history year.csv --max-rmse 0.5
# The score of your own choice
graphpsd samplers --graph stations.csv --history year.csv --include a,b,c`},
	{"reconstructions", "The values at other nodes and in gaps, and faulty sensors",
		`Infers the signal at the nodes without a sensor, and fills the sensors' gaps.
With --history it is more accurate, and checks each sensor against the others.`,
		`# The values at all nodes
graphpsd reconstructions --graph stations.csv --history year.csv \
    --snapshots week.csv
# From the sensors that samplers chose; the file's other columns test the result
graphpsd reconstructions --graph stations.csv --history year.csv \
    --snapshots week.csv --nodes @keep.csv
# A trial on one file, whose earlier part is the history
graphpsd reconstructions --graph stations.csv --nodes @keep.csv \
    --history year.csv --history.before 2025-10-01 \
    --snapshots year.csv --snapshots.from 2025-10-01
# At a place with no station
graphpsd reconstructions --graph stations.csv --snapshots week.csv \
    --points 48.1,-2.9`},
	{"psd", "The graph power spectrum, with intervals",
		`Estimates how the signal's variance divides between smooth patterns over the
network and rough ones, from the readings of some of its nodes.`,
		`graphpsd psd --graph stations.csv --snapshots week.csv`},
	{"simulations", "Random signals with a given spectrum, for trials",
		`Draws stationary signals on a graph. Give one of --filter and --spectrum.`,
		`graphpsd simulations --graph stations.csv --num-snapshots 100 --filter 1,-0.1`},
}

// Overview lists the commands, for the program's help.
func Overview() string {
	var out strings.Builder
	for _, t := range topics {
		fmt.Fprintf(&out, "  %-16s %s\n", t.name, t.short)
	}
	return out.String()
}

// Run runs the command that args name, and returns the exit status. If ctx ends it returns at once,
// and may leave a goroutine blocked on Stdin.
func (p Program) Run(ctx context.Context, args []string) int {
	root, commands := p.commands()
	root.SetArgs(args)
	ran, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(p.Stderr, "graphpsd: interrupted")
		return statusInterrupted
	}
	status, message := statusBadInput, strings.TrimSpace(err.Error())
	if e := fault.As(err); e != nil {
		if message = commands[ran].explain(e); e.Kind != fault.KindInvalid {
			status = statusFailed
		}
	} else if _, ok := errors.AsType[failure](err); ok {
		status = statusFailed
	} else {
		message += "\nRun " + ran.CommandPath() + " --help for the usage."
	}
	fmt.Fprintln(p.Stderr, fold("graphpsd: "+message, "  ", terminalWidth(p.Stderr)))
	return status
}

// failure is an error that the input did not cause. Cobra's errors, all of usage, have no type of their own.
type failure struct{ error }

func (p Program) commands() (*cobra.Command, map[*cobra.Command]*command) {
	root := &cobra.Command{Use: "graphpsd", SilenceErrors: true, SilenceUsage: true}
	root.SetOut(p.Stdout)
	root.SetErr(p.Stderr)
	// The caller runs the server. It is here for the help and for completion.
	serve := &cobra.Command{Use: "serve", Short: "The HTTP service and its page", Run: func(*cobra.Command, []string) {}}
	for _, flags := range p.ServerFlags {
		root.Flags().AddGoFlagSet(flags)
		serve.Flags().AddGoFlagSet(flags)
	}
	standardHelp := root.HelpFunc()
	root.SetHelpFunc(func(c *cobra.Command, args []string) {
		if c == root || c == serve {
			p.Help(p.Stdout)
		} else {
			standardHelp(c, args)
		}
	})
	root.AddCommand(serve)
	spec, commands := loadSpec(), map[*cobra.Command]*command{}
	for _, t := range topics {
		c := newCommand(p, t, spec)
		commands[c.cobra] = c
		root.AddCommand(c.cobra)
	}
	return root, commands
}
