// Package batch solves a stream of problems on all cores, in input order and in flat
// memory, and splits a batch into shards that can be rerun and merged.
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
	// Echo copies each row's keys to its output. Columns that are no keys are copied in any case.
	Echo bool
	// Reading is how [RunShard] reads its file. No warning is given of a column in its Keep.
	Reading problemfile.RowOptions
	// Warn, if not nil, is told what is doubtful about the file as a whole.
	Warn func(warning string)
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
	copied []problemfile.Cell
	done   chan struct{}
}

// The rows on their way may hold roomUnits units of bytes, a little more than the longest row.
const roomUnit, roomUnits = 4 << 10, problemfile.MaxSize/(4<<10) + 1

func (t *task) units() int { return min(t.row.Size()/roomUnit, roomUnits) }

// Run writes one line for each row. A bad row gets its error and the rest go on; Run
// itself fails only if reading or writing does, or the context ends. Even then it waits
// for a read in progress, so that it is done with rows when it returns.
func Run(ctx context.Context, rows *problemfile.Rows, w io.Writer, c Config) (Summary, error) {
	if rows == nil || w == nil {
		return Summary{}, fault.Invalid("", "the rows or the writer is nil; get the rows from problemfile.NewRows")
	}
	ctx = cmp.Or(ctx, context.Background())
	if err := cmp.Or(c.Shard.validate(), fault.Count("jobs", c.Jobs, 0, 4096)); err != nil {
		return Summary{}, err
	}
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	jobs := cmp.Or(c.Jobs, runtime.GOMAXPROCS(0))
	// The queue fixes the order, and its length bounds the memory.
	queue, work := make(chan *task, 256*jobs), make(chan *task, 256*jobs)
	// Long rows are also bounded in their bytes.
	room := make(chan struct{}, roomUnits)
	columns, announcer := c.copied(rows.Columns()), announcer{c, map[string]bool{}}
	for _, warning := range rows.Warnings() {
		if c.Warn != nil {
			c.Warn(warning)
		}
	}
	announcer.announce(columns)
	running.Go(func() { c.feed(ctx, rows, queue, work, room) })
	for range jobs {
		running.Go(func() {
			for t := range work {
				if ctx.Err() == nil {
					c.solveRow(ctx, t, columns)
				}
				close(t.done)
			}
		})
	}
	out := bufio.NewWriterSize(w, 64<<10)
	if c.CSV {
		out.Write(csvHeader(c.Greeks, columns)) // the error returns with the next flush
	}
	summary, err := c.drain(ctx, queue, out, func(t *task) {
		for range t.units() {
			<-room
		}
		announcer.announce(t.copied)
	})
	if err = cmp.Or(err, out.Flush()); err != nil {
		return summary, err
	}
	return summary, rows.Err()
}

func (c Config) feed(ctx context.Context, rows *problemfile.Rows, queue, work chan<- *task, room chan<- struct{}) {
	defer close(queue)
	defer close(work)
	for number := 1; ctx.Err() == nil; number++ {
		row, ok := rows.Next()
		if !ok {
			return
		}
		if t := (&task{row: row, done: make(chan struct{})}); c.Shard.holds(number) {
			for range t.units() {
				select {
				case room <- struct{}{}:
				case <-ctx.Done():
					return
				}
			}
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
func (c Config) drain(ctx context.Context, queue <-chan *task, out *bufio.Writer, written func(*task)) (summary Summary, err error) {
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
				written(current)
			}
			current = nil
		}
	}
	return summary, err
}

func (s *Summary) add(other Summary) {
	*s = Summary{s.Rows + other.Rows, s.Failed + other.Failed, max(s.Status, other.Status)}
}

func (c Config) solveRow(ctx context.Context, t *task, columns []problemfile.Cell) {
	spec, err := t.row.Spec()
	record := Record{ID: spec.ID(), Err: err}
	if err == nil {
		record = c.Solve(ctx, spec.Over(c.Base))
		if spec.IsBare() && record.Solved() {
			record.Result.Warnings = append(record.Result.Warnings, "the row gives no key, so this is the value of the base")
		}
	}
	if c.Echo || len(columns) > 0 || len(spec.Passed()) > 0 || len(c.Reading.Keep) > 0 {
		record.Inputs = c.copied(t.row.Cells())
	}
	if err == nil {
		t.copied = record.Inputs
	}
	if record.Line, t.status = t.row.Line, Status(record.Err); !c.CSV {
		t.output = append(record.json(), '\n')
		return
	}
	var lost []string
	record.Inputs, lost = aligned(record.Inputs, columns)
	record.Result.Warnings = append(record.Result.Warnings, lost...)
	t.output = record.csv(c.Greeks)
}
