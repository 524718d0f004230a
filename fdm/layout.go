package fdm

import (
	"math"
	"slices"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// dampedSteps is how many steps after rough data are each replaced by two implicit halves.
const dampedSteps = 2

// layout places the nodes and times of each leg, and puts the data on them.
type layout struct {
	Scheme
	eq *kernel.Equation
	n  int

	roughAt      float64   // the latest time with rough data
	cells, edges []float64 // for each segment between levels
	implicit     int       // half steps still to be damped
}

func (l *layout) steps(leg *kernel.Leg) int {
	if l.eq.Tol == 0 {
		return leg.Steps(l.n)
	}
	return max(leg.Steps(l.n), l.eq.MinSteps)
}

func (l *layout) damped(leg *kernel.Leg) int {
	if l.NoDamping || l.theta() != 0.5 {
		return 0
	}
	return min(dampedSteps, l.steps(leg))
}

func (l *layout) Times(dst []float64, leg *kernel.Leg) []float64 {
	steps, damped := l.steps(leg), l.damped(leg)
	dst = leg.Even(dst, steps)
	dst = dst[:len(dst)-1-damped]
	for k := 2 * damped; k >= 0; k-- {
		dst = append(dst, leg.T1-(leg.T1-leg.T0)*float64(k)/float64(2*steps))
	}
	dst[len(dst)-1-steps-damped] = leg.T0
	return dst
}

func (l *layout) Fit(slice *grid.Slice, span grid.Span) error {
	l.edges = append(append(append(l.edges[:0], span.Lo), span.Breaks...), span.Hi)
	return slice.Segments(span, l.edges, l.cells)
}

func (l *layout) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	span := leg.Span(leg.T1)
	span.Breaks = leg.Levels(leg.T1)
	below, above := leg.Rebates(leg.T1)
	inset := 1e-9 * (span.Hi - span.Lo)
	broken := slices.ContainsFunc(data.Breaks, func(y float64) bool { return y > span.Lo+inset && y < span.Hi-inset })
	if l.cells == nil || broken || leg.LowerWall && data.Inner.Lo < span.Lo-inset || leg.UpperWall && data.Inner.Hi > span.Hi+inset {
		l.roughAt = leg.T1
	}
	l.implicit = 2 * l.damped(leg)
	if err := l.countCells(leg); err != nil {
		return err
	}
	if err := l.Fit(&to.Slice, span); err != nil {
		return err
	}
	to.Allocate(l.eq)
	for j, y := range to.Nodes {
		re, im := data.At(y)
		if to.Re[j] = re; len(to.Im) > 0 {
			to.Im[j] = im
		}
	}
	// The breaks of a pinned claim lie on nodes, where the holder would harvest the ripples of a projection.
	if l.roughAt-leg.T1 < (leg.T1-leg.T0)/8 && !(l.eq.Has(kernel.PinnedClaim) && data.Inner == nil && !l.eq.Has(kernel.Dates)) {
		for _, run := range l.roughRuns(to, data, leg) {
			project(to, data, run, below, above)
		}
	}
	if leg.LowerWall && !leg.LowerMirror {
		to.Re[0] = below
		clear(to.Im[:min(1, len(to.Im))])
	}
	if last := len(to.Re) - 1; leg.UpperWall && !leg.UpperMirror {
		to.Re[last] = above
		clear(to.Im[min(last, len(to.Im)):])
	}
	return nil
}

// countCells gives each segment a whole number of cells for every eight of n, so that
// doubling n exactly halves every cell.
func (l *layout) countCells(leg *kernel.Leg) error {
	var widest, narrowest []float64
	for _, t := range numeric.Even(leg.T0, leg.T1, 8) {
		span := leg.Span(t)
		edges := slices.Concat([]float64{span.Lo}, leg.Levels(t), []float64{span.Hi})
		for i := range len(edges) - 1 {
			width := edges[i+1] - edges[i]
			if t == leg.T0 {
				widest, narrowest = append(widest, width), append(narrowest, width)
			}
			widest[i], narrowest[i] = max(widest[i], width), min(narrowest[i], width)
		}
	}
	scale := min(math.Sqrt(l.roughAt-leg.T0), 3/leg.Speed())
	stable := math.Sqrt(2 * max(0, 1-2*l.theta()) * (leg.T1 - leg.T0) / float64(l.steps(leg)))
	l.cells = l.cells[:0]
	for i, width := range widest {
		eighths := max(math.Ceil(8*width/(2.5*scale)), math.Ceil(8/float64(len(widest))))
		cells := min(math.Ceil(eighths*float64(l.n)/8), narrowest[i]/stable)
		if l.eq.Has(kernel.American) && stable == 0 {
			cells += math.Ceil(math.Log2(float64(l.n))) // or several levels could share the node at which the holder stops
		}
		if cells < 2 && stable > 0 {
			return fault.Unsupported("with theta below 1/2 the time step is too long for so narrow a corridor; raise n or theta")
		}
		l.cells = append(l.cells, max(cells, 2))
	}
	return nil
}
