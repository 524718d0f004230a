package main

import (
	"fmt"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
)

// progress tells standard error how far long work has got: by a bar on a terminal, and otherwise by
// a line now and then. Short work shows nothing, and a total of −1 is unknown. Call stop before printing anything else.
func progress(cmd *cobra.Command, what string) (update func(done, total int), stop func()) {
	var lock sync.Mutex
	var done, total int
	update = func(d, t int) {
		lock.Lock()
		defer lock.Unlock()
		done, total = d, t
	}
	out, stopped := cmd.ErrOrStderr(), make(chan struct{})
	var bar *progressbar.ProgressBar
	show := func() (pause time.Duration) {
		lock.Lock()
		defer lock.Unlock()
		switch {
		case total == 0:
		case !isTerminal(out) && total < 0:
			fmt.Fprintf(out, "%d %s done\n", done, what)
			return 10 * time.Second
		case !isTerminal(out):
			fmt.Fprintf(out, "%d of %d %s done\n", done, total, what)
			return 10 * time.Second
		case bar == nil:
			bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(out), progressbar.OptionShowCount(),
				progressbar.OptionSetDescription(what), progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true))
			fallthrough
		default:
			_ = bar.Set(done) // a bar that fails to draw is no reason to stop
		}
		return 100 * time.Millisecond
	}
	var shower sync.WaitGroup
	shower.Go(func() {
		pause := 2 * time.Second
		if isTerminal(out) {
			pause = 100 * time.Millisecond
		}
		for ; ; pause = show() {
			select {
			case <-stopped:
				return
			case <-time.After(pause):
			}
		}
	})
	return update, func() {
		close(stopped)
		if shower.Wait(); bar != nil {
			_ = bar.Finish()
		}
	}
}
