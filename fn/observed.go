package fn

import (
	"slices"

	"github.com/corridor/corridor/internal/interval"
)

const (
	// cheapCost is the cost up to which a formula is not observed. The longest scan of such a formula
	// takes about a tenth of a second, and observing it would slow the fastest solves.
	cheapCost = 100
	// switchCost is the cost of a short switch. Bounding a formula takes enclosureFactor times as long as a value.
	switchCost      = 20
	enclosureFactor = 10
)

// isCheap reports that f is known to be quick, as a Go function is not.
func (f Func) isCheap() bool {
	if f.at == nil {
		return true
	}
	hints := f.analysis()
	if hints.Cost == 0 {
		return hints.Linear // a call or a put
	}
	return hints.Cost <= cheapCost
}

// Observed returns f such that each of its values, switches and bounds is announced to the observer first.
func (p private) Observed(observe func(nanoseconds float64)) Func {
	f := p.Func
	if f.isCheap() {
		return f
	}
	cost := f.Cost()
	f.at = announced(f.at, observe, cost)
	if f.hints == nil {
		return f
	}
	hints := *f.hints
	hints.Enclose = announced(hints.Enclose, observe, enclosureFactor*cost)
	hints.Switches = slices.Clone(hints.Switches)
	for i := range hints.Switches {
		s := &hints.Switches[i]
		s.At = announced(s.At, observe, switchCost)
		s.Enclose = announced(s.Enclose, observe, enclosureFactor*switchCost)
	}
	f.hints = &hints
	return f
}

func announced[T float64 | interval.Bounds](f func(t, x T) T, observe func(float64), cost float64) func(t, x T) T {
	if f == nil {
		return nil
	}
	return func(t, x T) T {
		observe(cost)
		return f(t, x)
	}
}
