// Package fgt holds a one-dimensional fast Gauss transform, [Plan], and the scheme of
// Broadie and Yamamoto (2005) built on it.
//
// Between discrete dates the scheme takes one exact step, with Merton's jumps if there
// are any, on double-exponential nodes. n is the number of nodes a date, and the error
// falls faster than any power of it.
//
// Under continuous monitoring n counts time steps. The bridge-corrected step is a
// transform evaluated at the nodes and their mirror images, and has order 2.
// The drift and volatility may depend on time but not on the state.
package fgt

import (
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/gaussstep"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// Scheme is the double-exponential fast Gauss transform. It has no settings.
type Scheme struct{}

// Name implements [corridor.Scheme].
func (Scheme) Name() string { return "fgt" }

// Prepare implements [corridor.Scheme].
func (s Scheme) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	return corridor.Marching(method{s}).Prepare(p, o)
}

type method struct{ Scheme }

// stretch is the scale of the double-exponential map in standard deviations of a step.
const stretch = 2.5

func extent(span grid.Span) float64 { return grid.Extent(span, stretch*span.Scale()) }

const supported = kernel.Walls | kernel.WallRebates | kernel.Dates | kernel.StatePotential |
	kernel.ComplexPotential | kernel.Jumps | kernel.ManyStarts | kernel.Running | kernel.StateRunning | kernel.RoughRunning |
	kernel.ExerciseDates | kernel.CashDividends | kernel.Overshoot

func (method) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	if err := eq.Require(supported); err != nil {
		return kernel.Plan{}, err
	}
	widest, cost := gaussstep.Widest(eq, extent), 150.0
	if eq.Has(kernel.Jumps) {
		// A jump couples every box to every other.
		if cost += 12 * widest; widest > 5000 {
			return kernel.Plan{}, fault.Unsupported("the jumps are too large beside the diffusion between two dates")
		}
	}
	plan := kernel.Plan{Concurrent: true}
	if !gaussstep.Exact(eq) {
		plan = gaussstep.Stepping(eq)
	} else if 4*widest > grid.MaxNodes {
		return plan, fault.Unsupported("two dates are too close for its %d nodes a date", grid.MaxNodes)
	} else {
		// The digits grow about as fast as the nodes per unit of the map.
		for density := 1.2 - 0.27*math.Log10(max(eq.Tol, 1e-13)); density < 16; density *= 1.25 {
			plan.Levels = append(plan.Levels, int(density*widest))
		}
	}
	plan.Cost = func(int) float64 { return cost * gaussstep.Dearness(eq) }
	return plan, nil
}

func (method) Stepper(eq *kernel.Equation, n int) kernel.Stepper {
	s := &stepper{eq: eq, n: n, step: 0.17, shared: gaussstep.Stepper{Eq: eq}}
	if gaussstep.Exact(eq) {
		s.step = gaussstep.Widest(eq, extent) / float64(n)
	}
	return s
}

type stepper struct {
	eq     *kernel.Equation
	n      int
	step   float64 // of the double-exponential rule
	reach  float64
	shared gaussstep.Stepper
	transform

	shift, variance float64
	mixture         []bell
	nodes           []float64 // the sources
	points, values  []float64 // the targets, then their mirror images
	mirrors, direct []mirror
	images          []boundary.Image
}

// mirror is an image term of one row.
type mirror struct {
	row    int
	factor float64
	bell   simd.Bell
}

func (s *stepper) Times(dst []float64, leg *kernel.Leg) []float64 {
	return gaussstep.Times(dst, s.eq, leg, s.n)
}

func (s *stepper) Fit(slice *grid.Slice, span grid.Span) error {
	if s.eq.Has(kernel.RoughRunning) && !span.Rough {
		span.Rough = true
		return slice.Gauss(span, 5*span.Scale(), 16)
	}
	if span.Rough {
		return slice.DoubleExponential(span, stretch*span.Scale(), s.step)
	}
	return slice.Uniform(span, max(2*(span.Hi-span.Lo)/span.Scale(), 4))
}

func (s *stepper) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	s.reach = gaussstep.Reach(s.eq, leg, s.n, from.Time-to.Time)
	tol := math.Exp(-s.reach * s.reach / 2)
	s.shift, s.variance = s.eq.Mean(from.Time)-s.eq.Mean(to.Time), from.Time-to.Time
	s.mixture = s.mixture[:0]
	for _, c := range s.eq.Increment(to.Time, from.Time, tol) {
		s.mixture = append(s.mixture, bell{c.Weight / math.Sqrt(2*math.Pi*c.Variance), s.shift - c.Mean, 2 * c.Variance})
	}
	s.setKernel(s.mixture, tol/8)
	s.nodes, s.points = from.Nodes, s.points[:0]
	for _, x := range to.Nodes {
		s.points = append(s.points, x+s.shift)
	}
	s.reflect(to.Nodes, leg.Bridge(to.Time, from.Time))
	if err := s.setPoints(from.Nodes, s.points); err != nil {
		return err
	}
	s.values = numeric.Resize(s.values, len(s.points))
	s.shared.Step(to, from, leg, s)
	return nil
}

// reflect adds the mirror images of the targets that are near a wall.
func (s *stepper) reflect(targets []float64, bridge boundary.Bridge) {
	s.mirrors, s.direct = s.mirrors[:0], s.direct[:0]
	reach := s.reach * math.Sqrt(s.variance)
	for i, x := range targets {
		if gaussstep.Clear(&bridge, x, x+s.shift, reach) {
			continue
		}
		s.images = bridge.Images(s.images[:0], x)
		for _, image := range s.images {
			b := gaussstep.Reflect(simd.Bell{Mean: x + s.shift, Scale: 1 / (2 * s.variance)}, image)
			gap := b.Mean - min(max(b.Mean, s.nodes[0]), s.nodes[len(s.nodes)-1])
			switch {
			case b.Offset-b.Scale*gap*gap < -s.reach*s.reach/2:
			case b.Offset > 2:
				// So large a factor would magnify the error of the transform.
				s.direct = append(s.direct, mirror{i, image.Sign * s.mixture[0].height, b})
			default:
				s.mirrors, s.points = append(s.mirrors, mirror{row: i, factor: image.Sign * math.Exp(b.Offset)}), append(s.points, b.Mean)
			}
		}
	}
}

// Law implements [gaussstep.Transition].
func (s *stepper) Law(y float64) (mean, variance float64) { return y + s.shift, s.variance }

// Apply implements [gaussstep.Transition].
func (s *stepper) Apply(dst, weighted []float64) {
	s.apply(s.values, weighted)
	copy(dst, s.values)
	for k, m := range s.mirrors {
		dst[m.row] += m.factor * s.values[len(dst)+k]
	}
	for _, m := range s.direct {
		dst[m.row] += m.factor * m.bell.Dot(s.nodes, weighted)
	}
}
