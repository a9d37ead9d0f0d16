package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"graphpsd/internal/contract"
	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/work"
)

// answer is a reply, and its encoding in the chosen format.
type answer struct {
	*contract.Reply
	encoded, summary []byte
	rival            *engine.Design // the set that we would choose, when the user has their own scored
}

func (c *command) run(ctx context.Context) error {
	if c.helpFiles {
		c.printFileOptions()
		return nil
	}
	if err := c.chooseFormat(); err != nil {
		return err
	}
	bar := newProgressBar(c.Stderr, c.quiet)
	var a answer
	done := make(chan error, 1)
	go func() { // a read of standard input cannot be cancelled, so it must not be waited for
		var err error
		defer func() {
			if cause := recover(); cause != nil { // the runtime would exit with 2, which means bad input
				err = fmt.Errorf("this is a defect of graphpsd: %v\n%s", cause, debug.Stack())
			}
			done <- err
		}()
		a, err = c.compute(work.WithListener(ctx, bar.report))
	}()
	err := bar.showUntil(ctx, done)
	if err == nil {
		err = c.deliver(a)
	}
	if err != nil && fault.As(err) == nil {
		return failure{err}
	}
	return err
}

// chooseFormat settles the format, and refuses an output that cannot be written before any work is spent.
func (c *command) chooseFormat() error {
	if c.output == "-" {
		c.output, c.format = "", cmp.Or(c.format, "csv")
	}
	switch {
	case c.format != "":
	case strings.EqualFold(filepath.Ext(c.output), ".json"):
		c.format = "json"
	case c.output == "" && terminalWidth(c.Stdout) > 0:
		c.format = "summary"
	default:
		c.format = "csv"
	}
	if !slices.Contains(outputFormats, c.format) {
		return fault.Invalid("format", "is %s; give summary, csv or json", fault.Quote(c.format))
	}
	if c.output == "" {
		return nil
	}
	target, err := os.Stat(c.output)
	if err != nil {
		if folder, err := os.Stat(filepath.Dir(c.output)); err != nil || !folder.IsDir() {
			return fault.Invalid("output", "there is no folder %q; make it first", filepath.Dir(c.output))
		}
		return nil
	}
	if target.IsDir() {
		return fault.Invalid("output", "%q is a folder; give a file's name", c.output)
	}
	for _, in := range c.inputs {
		if path, ok := in.path(); ok {
			if source, err := os.Stat(path); err == nil && os.SameFile(source, target) {
				return fault.Invalid("output", "would overwrite the file of %s; give another name", flagOf(in.field))
			}
		}
	}
	return nil
}

func (c *command) compute(ctx context.Context) (a answer, err error) {
	if err := linalg.CheckKernel(); err != nil {
		return a, err
	}
	memory, err := newMemory(c.memory)
	if err != nil {
		return a, err
	}
	ctx = work.WithAccount(ctx, memory)
	if err := c.load(ctx); err != nil {
		return a, err
	}
	files := memory.held
	if a.Reply, err = c.request(ctx, memory, nil); err != nil {
		return a, err
	}
	if c.format == "summary" || c.output != "" {
		if d, ok := a.Result.(*engine.Design); ok && d.Included == len(d.Nodes) {
			memory.held = files
			a.rival = c.rivalOf(ctx, memory, d)
		}
		a.summary = c.summarise(a)
	}
	switch c.format {
	case "json":
		a.encoded, err = a.JSON(ctx)
	case "csv":
		a.encoded, err = a.CSV(ctx)
	default:
		a.encoded = a.summary
	}
	return a, err
}

// request runs the operation with the given flags, and changes to some fields. A blank one is left out.
func (c *command) request(ctx context.Context, m *memory, changes map[string]string) (*contract.Reply, error) {
	form := contract.NewForm(&engine.Engine{Limiter: m.check}, m.limits())
	for _, in := range c.inputs {
		data := in.data
		change, changed := changes[in.field]
		if changed {
			data = []byte(change)
		}
		if in.given || changed {
			_, fromFile := in.path()
			if err := form.Add(in.field, data, in.isFile && fromFile); err != nil {
				return nil, err
			}
		}
	}
	task, err := contract.Operations[c.name].Plan(ctx, form)
	if err != nil {
		return nil, err
	}
	return task(ctx)
}

// deliver writes the result. The warnings come last, where a long result does not push them out of sight.
func (c *command) deliver(a answer) (err error) {
	note := func(text string) { fmt.Fprintln(c.Stderr, fold(text, "  ", terminalWidth(c.Stderr))) }
	if !c.quiet && terminalWidth(c.Stderr) > 0 && len(a.Notes.Files) > 0 {
		for _, file := range a.Notes.Files {
			note(flagOf(file.Field) + ": " + file.Description)
		}
		note("")
	}
	if c.output != "" {
		if err := os.WriteFile(c.output, a.encoded, 0o666); err != nil { //nolint:gosec // the umask decides, as for >
			return fmt.Errorf("--output: %w", err)
		}
		a.encoded = a.summary
	}
	_, err = c.Stdout.Write(a.encoded)
	if len(a.Notes.Warnings) > 0 && terminalWidth(c.Stderr) > 0 {
		note("")
	}
	for _, w := range a.Notes.Warnings {
		note(fmt.Sprintf("warning (%s): %s", w.Code, c.reword(w.Message, "")))
	}
	return err
}

// cause returns an error of the file system without the name of the system call.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}
