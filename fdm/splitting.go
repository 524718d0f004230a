package fdm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/internal/tensor"
	"github.com/corridor/corridor/kernel"
)

// Splitting is an alternating-direction scheme for a second factor, as stated by in 't Hout and Foulon (2010).
// Each is implicit along one axis at a time, and explicit in the mixed derivative.
type Splitting int

// The splittings. Douglas has order 1 if the factors are correlated, and the others have order 2.
const (
	HundsdorferVerwer Splitting = iota
	CraigSneyd
	Douglas
)

// String returns the name in a scheme's settings.
func (s Splitting) String() string {
	switch s {
	case HundsdorferVerwer:
		return "hundsdorfer-verwer"
	case CraigSneyd:
		return "craig-sneyd"
	case Douglas:
		return "douglas"
	}
	return "unknown"
}

func (s Scheme) splittingTheta() float64 {
	if s.Theta == nil && s.Splitting == HundsdorferVerwer {
		return 0.5 + math.Sqrt(3)/6
	}
	return s.theta()
}

func (s Scheme) planSplitting(eq *kernel.Equation) (kernel.Plan, error) {
	plan := kernel.Plan{Powers: []float64{2}, Gain: 5, Levels: eq.Doubling(16, 1<<10), Concurrent: true, Cost: func(n int) float64 { return 9 * float64(n) }}
	switch theta := s.splittingTheta(); {
	case theta < 0.5:
		return plan, fault.Unsupported("with a second factor it is unstable for a theta below 1/2")
	case s.NoDamping:
		plan.Powers, plan.Gain = nil, 1
	case s.Splitting == Douglas || s.Splitting == CraigSneyd && theta != 0.5:
		plan.Powers, plan.Gain = []float64{1, 2}, 2
	}
	return plan, tensor.Require(eq)
}

// splitter steps on a grid of n/4 cells to an element by n/2 along the second axis.
type splitter struct {
	layout
	mesh *tensor.Mesh
	operator
	// parts has the three parts of the operator times the values, and later times the predictor.
	parts, later [3][]float64
	explicit     []float64
}

func newSplitter(base layout) *splitter {
	f, depth := base.eq.Factor(), -math.Log(max(min(base.eq.Tol, 1e-6), 1e-10))
	s := &splitter{layout: base, mesh: tensor.NewMesh(base.eq, tensor.Grading{Corner: 0.03, Break: 0.4, Bulk: 0.7, Growth: 0.6})}
	if base.eq.Tol == 0 {
		depth = -math.Log(1e-6)
	}
	s.lay(tensor.Axis(f, math.Sqrt(2*depth), 0.3*max(math.Sqrt(f.Brief), 0.1), numeric.Even(0, 1, max(base.n/2, 3))))
	return s
}

// Times crowd toward rough data, on which splitting would otherwise cost the order.
func (s *splitter) Times(dst []float64, leg *kernel.Leg) []float64 {
	dst = s.layout.Times(dst, leg)
	for k, t := range dst[1:] {
		dst[k+1] = leg.T1 - (leg.T1-t)*(leg.T1-t)/(leg.T1-leg.T0)
	}
	return dst
}

func (s *splitter) Fit(slice *grid.Slice, span grid.Span) error {
	s.edges = s.mesh.Edges(s.edges, span)
	return slice.Segments(span, s.edges, s.cells)
}

func (s *splitter) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	s.mesh.Lay(leg, data)
	s.cells, s.implicit, s.weight = numeric.Resize(s.cells, s.mesh.Elements()), 2*s.damped(leg), 0
	numeric.Fill(s.cells, math.Ceil(float64(s.n)/4))
	count := len(s.axis.Nodes)
	if nodes := float64(len(s.cells)) * s.cells[0] * float64(count); nodes > 2*grid.MaxNodes {
		return fault.Unsupported("its grid would need %.3g nodes, and the limit is %d", nodes, 2*grid.MaxNodes)
	}
	if err := s.Fit(&to.Slice, leg.Span(leg.T1)); err != nil {
		return err
	}
	s.allocate(to)
	// Every break is on a node, which gets the mean of the two sides, weighted by their cells.
	side := make([]float64, count)
	for i, y := range to.Nodes {
		row := to.Sheet[i*count:][:count]
		clear(row)
		for _, neighbour := range [2]float64{to.Nodes[max(i-1, 0)], to.Nodes[min(i+1, len(to.Nodes)-1)]} {
			data.Across(side, y+1e-9*(neighbour-y))
			simd.Axpy(row, side, math.Abs(neighbour-y)/(2*to.Weights[i]))
		}
	}
	s.hold(to.Sheet, leg, leg.T1)
	return nil
}

func (s *splitter) allocate(l *kernel.Layer) {
	l.Allocate(s.eq)
	l.Axis, l.Stencil, l.Sheet = s.axis, stencil, numeric.Resize(l.Sheet, len(l.Nodes)*len(s.axis.Nodes))
}

// hold sets the values on the walls that absorb.
func (s *splitter) hold(values []float64, leg *kernel.Leg, t float64) {
	count := len(s.axis.Nodes)
	below, above := leg.Rebates(t)
	if lower, upper := leg.Absorbs(); lower || upper {
		for side, row := range [2][]float64{values[:count], values[len(values)-count:]} {
			if [2]bool{lower, upper}[side] {
				numeric.Fill(row, [2]float64{below, above}[side])
			}
		}
	}
}

func (s *splitter) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	dt, theta, splitting := from.Time-to.Time, s.splittingTheta(), s.Splitting
	if s.implicit > 0 {
		theta, splitting, s.implicit = 1, Douglas, s.implicit-1
	}
	// Equal steps differ in their last bits.
	if !leg.Steady || math.Abs(theta*dt-s.weight) > 1e-15*s.eq.Duration() {
		s.assemble(leg, from.Time-dt/2, to.Nodes, from.Nodes, dt)
		s.factor(theta * dt)
	}
	s.allocate(to)
	s.apply(&s.parts, from.Sheet)
	s.explicit = append(s.explicit[:0], from.Sheet...)
	for _, part := range s.parts {
		simd.Axpy(s.explicit, part, dt)
	}
	if s.eq.Has(kernel.Running) {
		s.earn(leg, from.Time-dt/2, dt)
	}
	s.hold(s.explicit, leg, to.Time)
	if s.correct(to.Sheet, &s.parts); splitting == Douglas {
		return nil
	}
	s.apply(&s.later, to.Sheet)
	about := &s.parts
	for k := range s.parts {
		if k == mixed || splitting == HundsdorferVerwer {
			simd.Axpy(s.explicit, s.later[k], dt/2)
			simd.Axpy(s.explicit, s.parts[k], -dt/2)
		}
	}
	if splitting == HundsdorferVerwer {
		about = &s.later
	}
	s.correct(to.Sheet, about)
	return nil
}

// correct makes the explicit step implicit along each axis in turn.
func (s *splitter) correct(dst []float64, about *[3][]float64) {
	copy(dst, s.explicit)
	simd.Axpy(dst, about[alongY], -s.weight)
	s.solveAlongY(dst)
	simd.Axpy(dst, about[alongZ], -s.weight)
	s.solveAlongZ(dst)
}

// earn adds what each half cell earns to the node beside it, wherever the reward jumps.
func (s *splitter) earn(leg *kernel.Leg, t, dt float64) {
	stops, last := make([]float64, 0, len(s.nodes)+1), len(s.nodes)-1
	for i := range last {
		stops = append(stops, (s.nodes[i]+s.nodes[i+1])/2)
	}
	pieces := numeric.Edges(s.nodes[0], s.nodes[last], stops, leg.Levels(t))
	points, rewards := make([]float64, len(pieces)-1), make([]float64, len(pieces)-1)
	for k := range points {
		points[k] = (pieces[k] + pieces[k+1]) / 2
	}
	factor, count := dt*leg.Running(rewards, t, points), len(s.axis.Nodes)
	for k, y := range points {
		i := numeric.Above(stops, y)
		share := 2 * (pieces[k+1] - pieces[k]) / (s.nodes[min(i+1, last)] - s.nodes[max(i-1, 0)])
		floats.AddConst(factor*share*rewards[k], s.explicit[i*count:][:count])
	}
}
