package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor/internal/cost"
)

// ownProgress names the commands that count their runs, points or rows with [progress]. The others show a status.
var ownProgress = []string{"study", "sweep", "batch"}

// These are the pauses before the first status and between two: on a terminal, and in a log.
const (
	firstOnTerminal, nextOnTerminal = time.Second, 200 * time.Millisecond
	firstInLog, nextInLog           = 5 * time.Second, 10 * time.Second
)

// statusWidth keeps the status on one row of an ordinary terminal, so that it can be wiped.
const statusWidth = 79

// statusLine says on standard error how far a long command has got: on a terminal by a line that is rewritten,
// and otherwise by a line now and then. It ends with the command's first output, which is progress enough.
type statusLine struct {
	gauge    *cost.Gauge
	out      io.Writer
	terminal bool
	// mayWait says that the command reads standard input, where it may only be waiting for somebody to type.
	mayWait bool

	lock  sync.Mutex
	shown int // characters on the terminal's present row
	ended bool
}

// showStatus makes the command show its status until stop is called.
func showStatus(cmd *cobra.Command, args []string) (stop func()) {
	ctx, gauge := cost.Watch(cmd.Context())
	stdout, stderr := cmd.OutOrStdout(), cmd.ErrOrStderr()
	s := &statusLine{gauge: gauge, out: stderr, terminal: isTerminal(stderr), mayWait: slices.Contains(args, "-")}
	cmd.SetContext(ctx)
	cmd.SetOut(wipingWriter{stdout, s, true})
	cmd.SetErr(wipingWriter{stderr, s, false})
	pause, next := firstInLog, nextInLog
	if s.terminal {
		pause, next = firstOnTerminal, nextOnTerminal
	}
	stopped := make(chan struct{})
	go func() {
		for ; ; pause = next {
			select {
			case <-stopped:
				return
			case <-time.After(pause):
				s.show()
			}
		}
	}()
	return func() {
		close(stopped)
		s.lock.Lock()
		defer s.lock.Unlock()
		s.wipe()
		s.ended = true
	}
}

func (s *statusLine) show() {
	s.lock.Lock()
	defer s.lock.Unlock()
	spent, task, step := s.gauge.Read()
	if s.ended || s.mayWait && spent == 0 {
		return
	}
	text := describeStatus(spent, task, step)
	if !s.terminal {
		fmt.Fprintln(s.out, text)
		return
	}
	s.wipe()
	text = text[:min(len(text), statusWidth)]
	fmt.Fprint(s.out, text)
	s.shown = len(text)
}

func (s *statusLine) wipe() {
	if s.shown > 0 {
		fmt.Fprintf(s.out, "\r%s\r", strings.Repeat(" ", s.shown))
		s.shown = 0
	}
}

func describeStatus(spent time.Duration, progress ...*cost.Progress) string {
	text := "working"
	if spent > 0 {
		text += fmt.Sprintf(": cost %.1fs", spent.Seconds())
	}
	for _, p := range progress {
		switch {
		case p == nil:
		case p.Total > 0:
			text += fmt.Sprintf("; %d of %d %s", p.Done, p.Total, p.What)
		default:
			text += fmt.Sprintf("; %d %s", p.Done, p.What)
		}
	}
	return text
}

// wipingWriter takes the status off the terminal before it writes.
type wipingWriter struct {
	io.Writer
	status *statusLine
	ends   bool // the status, for good
}

func (w wipingWriter) Write(p []byte) (int, error) {
	w.status.lock.Lock()
	defer w.status.lock.Unlock()
	w.status.wipe()
	w.status.ended = w.status.ended || w.ends
	return w.Writer.Write(p)
}
