package cost

import (
	"context"
	"sync/atomic"
	"time"
)

// Gauge shows another goroutine how far a call has got. It includes work that is set aside, so it may
// differ from run to run, and nothing is decided by it.
type Gauge struct {
	spent      atomic.Int64
	task, step atomic.Pointer[Progress]
}

// Progress says that Done of Total things are done. What names them, as "legs laid" does. A Total of 0 is unknown.
type Progress struct {
	What        string
	Done, Total int
}

// Watch returns a context under which every call reports to the gauge.
func Watch(ctx context.Context) (context.Context, *Gauge) {
	ctx, a := Open(ctx, 0)
	a.gauge = new(Gauge)
	return ctx, a.gauge
}

func (g *Gauge) add(nanoseconds int64) {
	if g != nil {
		g.spent.Add(nanoseconds)
	}
}

// Read returns the cost so far, and the latest task and step. Either of those may be nil.
func (g *Gauge) Read() (spent time.Duration, task, step *Progress) {
	return time.Duration(g.spent.Load()), g.task.Load(), g.step.Load()
}

// Watched reports whether anybody reads what the call reports.
func (a *Account) Watched() bool { return a != nil && a.gauge != nil }

// ReportTask tells the gauge how far a call has got that consists of many solves.
func (a *Account) ReportTask(p Progress) {
	if a.Watched() {
		a.gauge.task.Store(new(p))
	}
}

// ReportStep tells the gauge how far one loop of a solve has got.
func (a *Account) ReportStep(p Progress) {
	if a.Watched() {
		a.gauge.step.Store(new(p))
	}
}
