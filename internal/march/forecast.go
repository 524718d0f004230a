package march

import (
	"context"
	"errors"
	"math"

	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
)

// A forecast ends a climb that cannot meet its tolerance before a limit on work would end it anyway. It
// errs on the side of going on, however long that takes, and it ends none while the call stays within
// cost.Patience, since the best value is then worth the wait.
type forecast struct {
	ladder  *ladder
	climb   *climb
	account *cost.Account
}

const (
	// The work of two levels is compared over the legs after probeFrom, up to probeTo. The first legs
	// are left out, since they build what later ones reuse.
	probeFrom, probeTo = 32, 64
	// laterShare is the least that the legs still to come are taken to cost, beside as many earlier ones.
	// Under a boundary of 2.5√t they cost about that much.
	laterShare = 0.7
	// growthShare is the least that the work is taken to grow by at the next level, beside its last growth.
	growthShare = 0.7
)

// watchFirst makes the first march of a climb stop once it is clear that the levels which an estimate
// needs would be past their limits.
func (f forecast) watchFirst(ctx context.Context, m *march) {
	legs := len(m.eq.Legs)
	if legs < manyLegs {
		return
	}
	var sample workSample
	var most float64 // that the first level may take; 0 until it is known
	m.onLeg = func(done int) error {
		sample.note(m, done)
		if done%probeTo != 0 || sample.work() == 0 {
			return nil
		}
		// The first legs alone may be unlike the rest.
		seenEnough := 8*done > legs || m.spent > float64(cost.Patience)/4
		toCome := float64(legs-done) / float64(done)
		if !seenEnough || f.affordable(m.spent*toCome) {
			return nil
		}
		if most == 0 {
			most = f.mostForFirst(ctx, m, sample.work())
		}
		if m.work*(1+laterShare*toCome) <= most {
			return nil
		}
		return fault.Unsupported("over %d dates or corners, the levels that an estimate of its error needs "+
			"are past the limit on work; give fewer, or a fixed n", legs)
	}
}

// affordable reports that the call would still be within its patience after so much more cost.
func (f forecast) affordable(more float64) bool {
	return float64(f.account.Spent())+more <= float64(cost.Patience)
}

// mostForFirst returns the most work that the first level may take if the climb is to reach an estimate.
// sample is what that level took over the probed legs.
func (f forecast) mostForFirst(ctx context.Context, first *march, sample float64) float64 {
	l, last := f.ladder, f.climb.needed()
	most, n := float64(refinementBudget), first.n
	for level := 1; level <= last; level++ {
		n = l.resolution(level, n)
		if n == 0 {
			break
		}
		probe := l.marchAt(f.climb.Goal, level, n)
		limit := probe.limit
		if level < last {
			limit = min(limit, refinementBudget) // or the climb ends with this level
		}
		most = min(most, limit*sample/probe.sampleWork(ctx))
	}
	first.skipChartWork()
	return max(most, math.SmallestNonzeroFloat64)
}

// workSample is the work of a march when it had done probeFrom legs, and probeTo.
type workSample struct{ from, to float64 }

func (s *workSample) note(m *march, done int) {
	switch done {
	case probeFrom:
		s.from = m.work
	case probeTo:
		s.to = m.work
	}
}

// work returns 0 unless the march has stopped at both legs, as one that leaps does not.
func (s workSample) work() float64 {
	if s.from == 0 || s.to == 0 {
		return 0
	}
	return s.to - s.from
}

var errSampled = errors.New("the sample is complete")

// sampleWork marches the probed legs only. It returns their work: +Inf if the march refuses to go on,
// and 0 if it cannot tell.
func (m *march) sampleWork(ctx context.Context) float64 {
	var sample workSample
	m.onLeg = func(done int) error {
		sample.note(m, done)
		if done >= probeTo {
			return errSampled
		}
		return nil
	}
	_, err := m.run(ctx)
	if fault.Declined(err) {
		return math.Inf(1)
	}
	return sample.work()
}

// futile reports that the level after m is the last that the limits allow, that it cannot be enough, and
// that it would take the call past its patience. growth is the work of m over that of the level before.
func (f forecast) futile(m *march, growth float64) bool {
	c := f.climb
	if c.visited < 2 || m.n < c.MinN || c.farShort == nil || !c.farShort() {
		return false
	}
	next := m.work * max(1, growthShare*growth)
	isLast := next*max(2, growthShare*growth) > c.budget
	return isLast && !f.affordable(m.spent*growth)
}
