package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor/internal/atomicfile"
)

// grace is how long a command has to return after an interrupt. It is half of the 0.2 s that the manual promises.
const grace = 100 * time.Millisecond

type finishingKey struct{}

// interruptible returns a context that ends on an interrupt. Work that cannot see it, such as drawing or
// reading a terminal, must end too, so the process then removes its unfinished files and exits.
func interruptible() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	ctx, pending := atomicfile.Track(ctx)
	finishing := new(sync.Mutex)
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		overdue := make(chan struct{})
		time.AfterFunc(grace, func() {
			finishing.Lock()
			close(overdue)
		})
		select {
		case <-overdue:
		case <-signals:
		}
		pending.Abandon()
		fmt.Fprintln(os.Stderr, "corridor: interrupted")
		os.Exit(1)
	}()
	return context.WithValue(ctx, finishingKey{}, finishing)
}

// finishOnInterrupt lets a command save its work after an interrupt, until it calls done, which it may
// do more than once. A second interrupt still ends it.
func finishOnInterrupt(cmd *cobra.Command) (done func()) {
	finishing := cmd.Context().Value(finishingKey{}).(*sync.Mutex)
	finishing.Lock()
	return sync.OnceFunc(finishing.Unlock)
}
