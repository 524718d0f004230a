package march

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/refine"
	"github.com/corridor/corridor/kernel"
)

// ladder takes a kernel up its levels of resolution. Where the cuts are only estimates it
// moves them out as it goes, so that what they lose shows in the change between levels.
type ladder struct {
	method  kernel.Kernel
	reduced *equation.Reduced
	build   builder
	moves   bool // each level has an equation of its own

	eq   *equation.Equation
	plan kernel.Plan
	work float64
}

// builder lays the equation of a level.
type builder func(r *equation.Reduced, level int) (*equation.Equation, error)

// marginPerLevel is how many standard deviations the cuts move at each level.
const marginPerLevel = 0.4

// aimAt returns the aim of a level, for a value of the given size.
func aimAt(o Goal, size float64, level int) domain.Aim {
	return domain.Aim{Tol: o.Tol, Size: size, Margin: marginPerLevel * float64(level)}
}

// newLadder lays the equation of the first level, and has the kernel plan for it.
func newLadder(method kernel.Kernel, r *equation.Reduced, build builder) (*ladder, error) {
	l := &ladder{method: method, reduced: r, build: build}
	if err := l.lay(0); err != nil {
		return nil, err
	}
	if l.eq.Tol > 0 && len(l.plan.Levels) < 2 {
		return nil, fault.Unsupported("it would need more steps or nodes than its limit before its error could be judged")
	}
	// Extrapolation needs the same domain at every level.
	l.moves = l.eq.Tol > 0 && (l.eq.Purpose != equation.ForValue || l.eq.Has(kernel.StateRebates) || len(l.plan.Powers) == 0 && l.eq.Guessed())
	return l, nil
}

func (l *ladder) lay(level int) error {
	eq, err := l.build(l.reduced, level)
	if err != nil {
		return err
	}
	plan, err := l.method.Plan(&eq.View)
	if err = cmp.Or(eq.Err(), err); err != nil {
		return err
	}
	if eq.View.MinSteps > 1 && eq.Tol > 0 && len(plan.Powers) > 0 {
		plan.Levels = beyondMinSteps(&eq.View, plan.Levels)
	}
	l.eq, l.plan = eq, plan
	return nil
}

// law returns how the kernel converges on this equation.
func (l *ladder) law() refine.Law {
	law := refine.Law{Powers: l.plan.Powers, Gain: l.plan.Gain}
	if len(law.Powers) > 0 {
		law.Slowest = l.eq.CuspPower
	}
	return law
}

// beyondMinSteps drops the levels at which a leg would be held to its fewest steps. Two
// such levels would agree there, however wrong.
func beyondMinSteps(eq *kernel.Equation, levels []int) []int {
	eq.MinSteps = min(eq.MinSteps, 6)
	for i := range eq.Legs {
		for len(levels) > 0 && eq.Legs[i].Steps(levels[0]) < eq.MinSteps {
			levels = levels[1:]
		}
	}
	return levels
}

// resolution returns the n of a level that follows one of the given n, or 0 at the top.
func (l *ladder) resolution(level, previous int) int {
	for _, n := range l.plan.Levels[min(level, len(l.plan.Levels)):] {
		if n > previous {
			return n
		}
	}
	return 0
}

// shift returns the level whose cuts a level has.
func (l *ladder) shift(level int) int {
	if l.moves {
		return level
	}
	return 0
}

// climb is one ascent of a ladder.
type climb struct {
	Goal
	budget float64
	// run marches, and may be called on another goroutine. visit then takes each march in turn.
	run   func(ctx context.Context, m *march) error
	visit func(m *march) (enough bool, err error)
	// short, if not nil, reports that the level after the one last visited cannot be enough.
	short func() bool
	// forecasts lets a [forecast] end the climb. farShort, if not nil, is short with a margin for it.
	forecasts bool
	farShort  func() bool

	least, visited int
	ahead          lookahead
}

// needed returns the last level that is sure to be marched.
func (c *climb) needed() int {
	if c.N > 0 {
		return 0
	}
	if c.visited > 1 && c.short != nil && c.short() {
		return c.visited + 1
	}
	return max(c.least, 1)
}

func runPlain(ctx context.Context, m *march) error {
	_, err := m.run(ctx)
	return err
}

func runKept(ctx context.Context, m *march) error {
	_, err := m.runKeeping(ctx)
	return err
}

func (l *ladder) marchAt(o Goal, level, n int) *march {
	m := newMarch(l.eq, l.method, l.plan, n)
	if o.N == 0 {
		m.limit = levelLimit
	}
	if o.N == 0 && len(l.plan.Powers) > 0 {
		// Three levels are needed, each several times as dear as the last.
		m.limit = refinementBudget * math.Pow(3, float64(min(level, 2)-1))
	}
	return m
}

// climb visits each level until it is enough or the next would cost more than the budget. Once
// there is a result, a level that is past a limit ends the climb without an error.
func (l *ladder) climb(ctx context.Context, c *climb) error {
	defer c.ahead.stop()
	previous, n, dear := math.Inf(1), 0, false
	outlook := forecast{ladder: l, climb: c, account: cost.Of(ctx)}
	for level := 0; ; level++ {
		future := c.ahead.levels[level]
		if l.moves && level > 0 && future == nil {
			if err := l.lay(level); errors.Is(err, fault.ErrUnsupported) {
				return nil
			} else if err != nil {
				return err
			}
		}
		if n = cmp.Or(c.N, l.resolution(level, n)); future != nil {
			n = future.n
		} else if n == 0 || level > 0 && (c.N > 0 || c.MaxN > 0 && n > c.MaxN) {
			return nil
		}
		if dear {
			l.lookAhead(ctx, c, level, n)
		}
		var m *march
		var err error
		if future != nil {
			m, err = future.march, future.wait()
		} else {
			m = l.marchAt(c.Goal, level, n)
			m.onDear = func() {
				dear = true
				l.lookAhead(ctx, c, level, n)
			}
			if c.forecasts && level == 0 {
				outlook.watchFirst(ctx, m)
			}
			err = c.run(ctx, m)
		}
		enough := false
		if c.visited++; err == nil {
			enough, err = c.visit(m)
		}
		if l.work += m.work; level > 0 && errors.Is(err, fault.ErrUnsupported) && m.eq.Err() == nil {
			return nil
		}
		tooDear := m.work*max(2, m.work/previous) > c.budget && (level > 1 || m.work > refinementBudget)
		if err != nil || enough && n >= c.MinN || tooDear {
			return err
		}
		if c.forecasts && outlook.futile(m, m.work/previous) {
			return nil
		}
		previous = m.work
	}
}
