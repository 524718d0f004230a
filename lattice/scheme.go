// Package lattice is the explicit trinomial method with the smoothing of Hörfelt
// (2000, chapter 5), for a drift and volatility that depend on time alone.
//
// n is the number of steps between discrete dates, or in all under continuous
// monitoring. With the default degree 3 and λ = 1/6 the error is of order n⁻², though
// not monotone; any other λ gives order 1. The lattice is never extrapolated.
//
// As in the thesis, the interval before the last date is integrated exactly. A
// continuous boundary may pass between nodes: values next to it come from the quartic
// through the boundary and the four nearest nodes.
package lattice

import (
	"cmp"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/settings"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/smoothing"
)

// Scheme is the lattice. The zero value has the settings that the thesis recommends.
type Scheme struct {
	// Degree is that of the smoothing, from smoothing.Off to 3: write new(1), say.
	// Nil means 3.
	Degree *int
	// Lambda is Δt/(2Δx²), the chance of each move, in (0, ½]. 0 means 1/6, or 1/3
	// for the shifted tree.
	Lambda float64
	// Gamma is the rate at which the smoothing tails decay.
	Gamma float64
	// Shifted selects the tree of Broadie, Glasserman and Kou (1999) instead: no
	// smoothing, and each barrier midway between two nodes. It has order 1.
	Shifted bool
}

// Name implements [corridor.Scheme].
func (s Scheme) Name() string {
	return string(settings.Name("lattice").With(s.Shifted, "variant", "bgk").
		With(s.Degree != nil, "degree", settings.Format(float64(s.smoother().Degree))).
		Number("lambda", s.Lambda).Number("gamma", s.Gamma))
}

// Prepare implements [corridor.Scheme].
func (s Scheme) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	if s.Lambda > 0.5 {
		return nil, fault.Invalid("lambda", "is %g; above 1/2 the middle probability 1 − 2λ is negative and the lattice is unstable", s.Lambda)
	}
	if s.Shifted && (s.Degree != nil || s.Gamma != 0) {
		return nil, fault.Invalid("variant", "bgk has no smoothing, so degree and gamma mean nothing for it")
	}
	if err := cmp.Or(fault.Within("lambda", s.lambda(), 1e-6, 0.5), s.smoother().Validate()); err != nil {
		return nil, err
	}
	return corridor.Marching(method{s}).Prepare(p, o)
}

func (s Scheme) lambda() float64 {
	if s.Shifted {
		return cmp.Or(s.Lambda, 1.0/3)
	}
	return cmp.Or(s.Lambda, 1.0/6)
}

func (s Scheme) smoother() smoothing.Smoother {
	switch {
	case s.Degree != nil:
		return smoothing.Smoother{Degree: *s.Degree, Gamma: s.Gamma}
	case s.Shifted:
		return smoothing.Smoother{Degree: smoothing.Off}
	}
	return smoothing.Smoother{Degree: smoothing.MaxDegree, Gamma: s.Gamma}
}

type method struct{ Scheme }

func (k method) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	supported := kernel.Dates | kernel.Walls | kernel.WallRebates | kernel.ManyStarts | kernel.Running | kernel.StateRunning | kernel.RoughRunning |
		kernel.ExerciseDates | kernel.CashDividends | kernel.American | kernel.Overshoot
	if k.Shifted {
		supported = kernel.Dates
	}
	if err := eq.Require(supported); err != nil {
		return kernel.Plan{}, err
	}
	if eq.Tol > 0 && eq.Depth() > 3+math.Log(eq.Tol/1e-16) {
		return kernel.Plan{}, fault.Unsupported("its smoothing subtracts numbers that would swamp so rare a value")
	}
	plan, first := kernel.Plan{Gain: 2, Concurrent: true}, 8
	switch degree := k.smoother().Degree; {
	case degree == smoothing.Off || eq.Has(kernel.Walls|kernel.RoughRunning|kernel.American):
		// The error then depends on where a barrier falls between the nodes.
		plan.Gain = 1
	case degree == smoothing.MaxDegree && k.lambda() == 1.0/6:
		plan.Gain = 3
	}
	const last = 1 << 18
	stretch := 1.0
	for i := range eq.Legs {
		leg := &eq.Legs[i]
		// Nodes must resolve the corridor, and a wall must not outrun them.
		span, spacing := leg.Span(leg.T0), math.Inf(1)
		if leg.LowerWall || leg.UpperWall {
			spacing = min((span.Hi-span.Lo)/8, 0.5/leg.Speed())
		}
		for first <= last && (leg.T1-leg.T0)/substeps(eq, i, first) > 2*k.lambda()*spacing*spacing {
			first *= 2
		}
		stretch = max(stretch, substeps(eq, i, 8)/8)
	}
	if stretch > 1e4 {
		return plan, fault.Unsupported("two dates are too close together for one lattice to resolve")
	}
	plan.Levels = eq.Doubling(first, last)
	if eq.Has(kernel.Running) {
		stretch *= 4
	}
	if eq.Has(kernel.StateRunning) {
		stretch *= 10
	}
	plan.Cost = func(n int) float64 { return 60 + 0.4*stretch*float64(n)/float64(eq.MinSteps) }
	if eq.Has(kernel.American) {
		plan.Cost = func(n int) float64 { return 60 + stretch*float64(n) }
	}
	return plan, nil
}

// substeps is the number of steps in leg i. It is raised before a much shorter leg,
// whose solution has finer features.
func substeps(eq *kernel.Equation, i, n int) float64 {
	leg, factor := &eq.Legs[i], 1.0
	if i+1 < len(eq.Legs) {
		factor = math.Ceil((leg.T1 - leg.T0) / (8 * (eq.Legs[i+1].T1 - leg.T1)))
	}
	return factor * float64(leg.Steps(n))
}

func (k method) Stepper(eq *kernel.Equation, n int) kernel.Stepper {
	return &stepper{Scheme: k.Scheme, eq: eq, n: n}
}
