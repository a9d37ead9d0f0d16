package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"golang.org/x/term"

	"graphpsd/internal/work"
)

// terminalWidth returns the columns of the terminal that w is, or 0 if it is none.
func terminalWidth(w io.Writer) int {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return 0
	}
	if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
		return width
	}
	return pageWidth
}

// fold breaks lines between words, and indents the continuations. A width of 0 leaves them whole, for a log.
func fold(text, indent string, width int) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		column := 0
		for i, word := range strings.Split(printable(strings.TrimSuffix(line, "\n")), " ") {
			length := utf8.RuneCountInString(word)
			if width > 0 && column > len(indent) && column+1+length > width {
				out.WriteString("\n" + indent)
				column = len(indent)
			} else if i > 0 {
				out.WriteByte(' ')
				column++
			}
			out.WriteString(word)
			column += length
		}
		if strings.HasSuffix(line, "\n") {
			out.WriteByte('\n')
		}
	}
	return out.String()
}

// progressBar shows the latest report on one line of a terminal.
type progressBar struct {
	out    io.Writer
	width  int // 0 shows nothing
	latest atomic.Pointer[work.Progress]
}

func newProgressBar(out io.Writer, quiet bool) *progressBar {
	b := &progressBar{out: out}
	if !quiet {
		b.width = min(terminalWidth(out), pageWidth)
	}
	b.report(work.Progress{Stage: "reading"})
	return b
}

func (b *progressBar) report(p work.Progress) { b.latest.Store(&p) }

// showUntil draws the bar until the work is done or ctx ends, and then wipes it.
// It uses no escape sequence, which older Windows consoles would print.
func (b *progressBar) showUntil(ctx context.Context, done <-chan error) error {
	const interval = 200 * time.Millisecond // so a quick command shows no bar
	ticker, start, drawn := time.NewTicker(interval), time.Now(), false
	defer ticker.Stop()
	draw := func(line string) { fmt.Fprintf(b.out, "\r%-*.*s\r", b.width-1, b.width-1, line) }
	defer func() {
		if drawn {
			draw("")
		}
	}()
	for {
		select {
		case err := <-done:
			return err
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
			if drawn = b.width > 0; drawn {
				draw(progressLine(*b.latest.Load(), time.Since(start)))
			}
		}
	}
}

func progressLine(p work.Progress, elapsed time.Duration) string {
	const cells = 24
	line := fmt.Sprintf("%5s  %s", elapsed.Truncate(time.Second), strings.ReplaceAll(p.Stage, "_", " "))
	if p.Total <= 0 {
		return line
	}
	share := min(1, float64(p.Done)/float64(p.Total))
	full := int(share * cells)
	return fmt.Sprintf("%s  %s%s %3.0f%%", line, strings.Repeat("█", full), strings.Repeat("░", cells-full), 100*share)
}
