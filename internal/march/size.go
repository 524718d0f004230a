package march

import (
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

const (
	// manyLegs is the number of legs from which a sample of them says what a whole march takes. With
	// fewer, the limits that a march checks at its first steps come soon enough.
	manyLegs = 256
	// sampledLegs is the size of that sample.
	sampledLegs = 8
	// sizeMargin is by how much the sample must pass the limit on a sheet. It covers the error of sampling.
	sizeMargin = 1.1
	// mostGrowth is the most by which the nodes of a march grow from the first level to the second:
	// twice the nodes in each of twice the steps.
	mostGrowth = 4
)

// newKeptLadder is newLadder for marches that keep every layer. It refuses at once if those that it needs would
// not fit in a sheet, so that no work is spent on the value beforehand.
func newKeptLadder(method kernel.Kernel, r *equation.Reduced, o Goal, build builder) (*ladder, error) {
	l, err := newLadder(method, r, build)
	if err != nil {
		return nil, err
	}
	n := o.N
	if n == 0 {
		n = l.resolution(0, 0)
	}
	nodes := l.nodesToKeep(n)
	if o.N == 0 && nodes > maxKept/mostGrowth && nodes <= sizeMargin*maxKept {
		// Without a second level there is no estimate, and so no success.
		second := &ladder{method: method, reduced: r, build: build}
		if second.lay(l.shift(1)) == nil {
			nodes = second.nodesToKeep(second.resolution(1, n))
		}
	}
	if nodes > sizeMargin*maxKept {
		return nil, fault.Unsupported("over %d dates or corners it would keep about %.0f million nodes, and the limit "+
			"is %d million; give fewer, or a low fixed n", len(l.eq.Legs), nodes/1e6, int(maxKept/1e6))
	}
	return l, nil
}

// nodesToKeep estimates the nodes in all the layers of a march, by stepping zeros through some of its legs.
// It returns 0 if it cannot tell.
func (l *ladder) nodesToKeep(n int) float64 {
	legs := l.eq.Legs
	if len(legs) < manyLegs || n == 0 {
		return 0
	}
	zeros := &kernel.Data{Gate: grid.OpenGate(), Inside: func(float64) (re, im float64) { return 0, 0 }}
	sizes := make([]int, sampledLegs)
	for k := range sizes {
		leg := &legs[(2*k+1)*len(legs)/(2*sampledLegs)]
		m := newMarch(l.eq, l.method, l.plan, n)
		if _, err := m.runPart(leg, zeros, leg.T0); err != nil {
			return 0 // the march itself will say why
		}
		sizes[k] = m.stepped
	}
	// The largest is left out, since one odd leg would count for an eighth of them all.
	sum, largest := 0, 0
	for _, size := range sizes {
		sum += size
		largest = max(largest, size)
	}
	return float64(sum-largest) / (sampledLegs - 1) * float64(len(legs))
}
