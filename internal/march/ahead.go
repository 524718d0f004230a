package march

import (
	"context"
	"runtime"
	"sync"

	"github.com/corridor/corridor/internal/cost"
)

// dearWork is that after which a climb looks ahead.
const dearWork = 8e6

// lookahead marches, on other cores, the levels that a dear climb is sure to need. Each has its own
// copy of the problem. What is copied depends on counted work alone, so the bits do not depend on the cores.
type lookahead struct {
	ctx    context.Context
	cancel context.CancelFunc
	levels map[int]*future
	group  sync.WaitGroup
}

type future struct {
	*march
	aside  cost.Aside
	finish func() error
}

// wait returns the outcome of the march, which from now on counts as work of the call.
func (f *future) wait() error { return f.aside.Take(f.finish) }

// lookAhead starts the levels after the present one, up to the last that is needed.
func (l *ladder) lookAhead(ctx context.Context, c *climb, level, n int) {
	a := &c.ahead
	for last := c.needed(); level < last && l.plan.Concurrent; {
		if level++; a.levels[level] != nil {
			n = a.levels[level].n
			continue
		}
		r, err := l.reduced.Again()
		if err != nil {
			return
		}
		twin := &ladder{method: l.method, reduced: r, build: l.build, moves: l.moves}
		if twin.lay(twin.shift(level)) != nil {
			return
		}
		if n = twin.resolution(level, n); n == 0 || c.MaxN > 0 && n > c.MaxN {
			return
		}
		if a.levels == nil {
			a.ctx, a.cancel = context.WithCancel(ctx)
			a.levels = map[int]*future{}
		}
		m := twin.marchAt(c.Goal, level, n)
		ctx, aside := cost.SetAside(a.ctx)
		f := &future{m, aside, sync.OnceValue(func() error { return c.run(ctx, m) })}
		a.levels[level] = f
		if runtime.GOMAXPROCS(0) > 1 {
			a.group.Go(func() { _ = f.finish() }) // the climb reads the error
		}
	}
}

func (a *lookahead) stop() {
	if a.levels != nil {
		a.cancel()
		a.group.Wait()
	}
}
