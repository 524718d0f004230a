// Package batch solves a stream of problems on all cores, in input order and in flat
// memory, and splits a sweep into shards that can be rerun and merged.
package batch

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"runtime"
	"sync"
	"time"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/problemfile"
)

// Config describes a batch.
type Config struct {
	Request
	// Base supplies the keys that a row leaves out.
	Base problemfile.Spec
	// Jobs is the number of problems solved at once, by default one for each core.
	Jobs int
	// CSV selects that format in place of JSON Lines.
	CSV   bool
	Shard Shard
	// Progress, if not nil, is told about ten times a second how many rows are written.
	Progress func(rows int)
}

// Summary counts the rows written.
type Summary struct {
	Rows int `json:"rows"`
	// Failed counts those with a status other than 0, and Status is the highest.
	Failed int `json:"failed"`
	Status int `json:"status"`
}

// task is a row on its way through a worker.
type task struct {
	row    problemfile.Row
	output []byte
	status int
	done   chan struct{}
}

// Run writes one line for each row. A bad row gets its error and the rest go on; Run
// itself fails only if reading or writing does, or the context ends. Even then it waits
// for a read in progress, so that it is done with rows when it returns.
func Run(ctx context.Context, rows *problemfile.Rows, w io.Writer, c Config) (Summary, error) {
	if err := cmp.Or(c.Shard.validate(), fault.Within("jobs", float64(c.Jobs), 0, 4096)); err != nil {
		return Summary{}, err
	}
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	jobs := cmp.Or(c.Jobs, runtime.GOMAXPROCS(0))
	// The queue fixes the order, and its length bounds the memory.
	queue, work := make(chan *task, 256*jobs), make(chan *task, 256*jobs)
	running.Go(func() { c.feed(ctx, rows, queue, work) })
	for range jobs {
		running.Go(func() {
			for t := range work {
				if ctx.Err() == nil {
					t.output, t.status = c.solveRow(ctx, t.row)
				}
				close(t.done)
			}
		})
	}
	out := bufio.NewWriterSize(w, 64<<10)
	if c.CSV {
		out.Write(csvHeader(c.Greeks)) // the error returns with the next flush
	}
	summary, err := c.drain(ctx, queue, out)
	if err = cmp.Or(err, out.Flush()); err != nil {
		return summary, err
	}
	return summary, rows.Err()
}

func (c Config) feed(ctx context.Context, rows *problemfile.Rows, queue, work chan<- *task) {
	defer close(queue)
	defer close(work)
	for number := 1; ctx.Err() == nil; number++ {
		row, ok := rows.Next()
		if !ok {
			return
		}
		if t := (&task{row: row, done: make(chan struct{})}); c.Shard.holds(number) {
			select {
			case queue <- t:
				work <- t
			case <-ctx.Done():
			}
		}
	}
}

// drain writes the tasks in order. It flushes now and then, so that a slow batch shows
// its progress without a fast one paying a write for every row.
func (c Config) drain(ctx context.Context, queue <-chan *task, out *bufio.Writer) (summary Summary, err error) {
	tick := time.NewTicker(100 * time.Millisecond)
	defer tick.Stop()
	var current *task
	for err == nil {
		next, done := queue, chan struct{}(nil)
		if current != nil {
			next, done = nil, current.done
		}
		select {
		case <-ctx.Done():
			err = ctx.Err()
		case <-tick.C:
			if err = out.Flush(); c.Progress != nil {
				c.Progress(summary.Rows)
			}
		case current = <-next:
			if current == nil {
				return summary, ctx.Err()
			}
		case <-done:
			if err = ctx.Err(); err == nil {
				_, err = out.Write(current.output)
				summary.add(Summary{1, min(current.status, 1), current.status})
			}
			current = nil
		}
	}
	return summary, err
}

func (s *Summary) add(other Summary) {
	*s = Summary{s.Rows + other.Rows, s.Failed + other.Failed, max(s.Status, other.Status)}
}

func (c Config) solveRow(ctx context.Context, row problemfile.Row) (output []byte, status int) {
	spec, err := row.Spec()
	record := Record{ID: spec.ID(), Err: err}
	if err == nil {
		record = c.Solve(ctx, spec.Over(c.Base))
	}
	if record.Line = row.Line; c.CSV {
		return record.csv(c.Greeks), Status(record.Err)
	}
	return append(record.json(), '\n'), Status(record.Err)
}
