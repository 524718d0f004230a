package corridor

import (
	"math"
	"slices"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/numeric"
)

// Kernel is a time-stepping method for an [Equation]. [Marching] makes it a Scheme.
type Kernel interface {
	Name() string
	// Plan says how the kernel converges on eq, or why it cannot take it; see
	// [Equation.Require].
	Plan(eq *Equation) (Plan, error)
	// Stepper returns the state for one march at resolution n.
	Stepper(eq *Equation, n int) Stepper
}

// Plan tells the core how to refine a kernel.
type Plan struct {
	// Levels are the resolutions to try, in order.
	Levels []int
	// Powers are the p in the expansion of the error in n⁻ᵖ. If there are any, they
	// are eliminated by Richardson's method and Levels must grow by a constant ratio.
	Powers []float64
	// Gain is the most by which one level is trusted to shrink the error. The estimate
	// never falls faster. With 0, the change between two levels is the estimate.
	Gain float64
	// Cost is roughly the nanoseconds for one node and step at resolution n. It bounds
	// the work without consulting a clock. If nil, it is 100.
	Cost func(n int) float64
}

// Stepper carries values backward in time from one slice to the one before.
//
// Unless it is also a [Loader], it is taken to work by quadrature: Step must then
// accept any increasing nodes as its target.
type Stepper interface {
	// Fit lays the nodes for a span.
	Fit(s *grid.Slice, span grid.Span) error
	// Step sets the values of to from those of the later layer from, within one leg.
	Step(to, from *Layer, leg *Leg) error
}

// Loader is a Stepper that keeps one family of grids through a leg, as finite
// differences do, and so must be handed its starting values afresh for each leg.
type Loader interface {
	Stepper
	// Load lays the layer at the end of the leg and projects the data onto it.
	Load(to *Layer, data *Data, leg *Leg) error
}

// Pacer is a Stepper that chooses its own time steps. The default is [Leg.Steps]
// equal ones.
type Pacer interface {
	Stepper
	// Times appends to dst the increasing times from leg.T0 to leg.T1, both included.
	Times(dst []float64, leg *Leg) []float64
}

// Layer holds the value at each node of a slice. Im is empty in a real problem.
type Layer struct {
	grid.Slice
	Re, Im []float64
}

// Allocate gives the layer one value, not yet set, for each node.
func (l *Layer) Allocate(eq *Equation) {
	n := len(l.Nodes)
	l.Re, l.Im = numeric.Resize(l.Re, n), l.Im[:0]
	if eq.Has(ComplexPotential) {
		l.Im = numeric.Resize(l.Im, n)
	}
}

// At interpolates the layer. Beyond its ends it holds the end values.
func (l *Layer) At(y float64) (re, im float64) {
	y = min(max(y, l.Lo), l.Hi)
	if len(l.Im) > 0 {
		im = l.Interpolate(l.Im, y)
	}
	return l.Interpolate(l.Re, y), im
}

func (l *Layer) clone() *Layer {
	return &Layer{l.Slice.Clone(), slices.Clone(l.Re), slices.Clone(l.Im)}
}

// Gate is the interval in which a path survives at one time, and what it is paid
// outside. An open side is infinite.
type Gate struct{ Lo, Hi, Below, Above float64 }

func openGate() Gate { return Gate{Lo: math.Inf(-1), Hi: math.Inf(1)} }

// Data is the value at the end of a leg: the payoff, or the solution of the next
// leg, inside a gate.
type Data struct {
	Gate
	// Breaks are the kinks and jumps in order, including the ends of the gate.
	Breaks []float64
	// Inner is the solution of the next leg, or nil at the horizon.
	Inner *Layer
	// Knots are the points between which the data are close to a polynomial.
	Knots   []float64
	inside  func(y float64) (re, im float64)
	outside func(y float64) float64 // with StateRebates, in place of Below and Above
}

// At evaluates the data.
func (d *Data) At(y float64) (re, im float64) {
	switch {
	case d.outside != nil && (y <= d.Lo || y >= d.Hi):
		return d.outside(y), 0
	case y <= d.Lo:
		return d.Below, 0
	case y >= d.Hi:
		return d.Above, 0
	}
	return d.inside(y)
}

// Quadrature visits the points of a Gauss rule with the given number of nodes between
// each pair of edges, split further wherever the data are not smooth.
func (d *Data) Quadrature(edges []float64, order int, visit func(y, weight, re, im float64)) {
	rule := numeric.Gauss(max(order, 1))
	edges = numeric.Edges(edges[0], edges[len(edges)-1], edges, d.Breaks, d.Knots)
	for i := 1; i < len(edges); i++ {
		width := edges[i] - edges[i-1]
		for g, u := range rule.Nodes {
			y := edges[i-1] + u*width
			re, im := d.At(y)
			visit(y, rule.Weights[g]*width, re, im)
		}
	}
}
