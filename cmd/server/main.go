// Graphpsd designs samplers, estimates graph power spectra and reconstructs signals, as commands
// on files or as an HTTP service. Run it with --help for both.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/rs/zerolog"

	"graphpsd/internal/cli"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Getenv, os.Stdout, os.Stderr))
}

// run runs a command, or serves until ctx ends, and returns the exit status.
func run(ctx context.Context, args []string, getenv func(string) string, stdout, stderr io.Writer) int {
	switch {
	case len(args) == 0 || strings.HasPrefix(args[0], "-"):
	case args[0] == "serve":
		args = args[1:]
	default:
		p := cli.Program{Stdin: os.Stdin, Stdout: stdout, Stderr: stderr, Help: printHelp}
		for _, s := range new(options).sections() {
			p.ServerFlags = append(p.ServerFlags, s.flags)
		}
		return p.Run(ctx, args)
	}
	o, err := parseOptions(args, getenv)
	switch {
	case errors.Is(err, flag.ErrHelp):
		printHelp(stdout)
		return 0
	case err != nil:
		fmt.Fprintf(stderr, "graphpsd: %v\nRun graphpsd --help for the flags.\n", err)
		return 2
	case o.version:
		fmt.Fprintln(stdout, thisBuild())
		return 0
	}
	log := zerolog.New(zerolog.SyncWriter(stderr)).Level(o.logLevel).With().Timestamp().Logger()
	a, err := newApp(ctx, o, log)
	if err == nil {
		err = a.serve(ctx)
	}
	if err != nil {
		log.WithLevel(zerolog.FatalLevel).Err(err).Msg("cannot serve")
		return 1
	}
	return 0
}
