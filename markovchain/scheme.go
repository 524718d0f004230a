// Package markovchain is the bridge-corrected Markov chain of Liang and Borovkov
// (2023).
//
// Under continuous monitoring it has nodes on the boundaries, the second-order drift
// and variance of their equation (6), the Brownian-bridge factor and the trapezoidal
// potential (7); its error is of order n⁻² in the number of time steps. A potential
// with a jump gets the sojourn correction (11), of order n⁻¹. Where values are rough,
// as on the last date, Gauss panels split at the kinks replace the even nodes.
//
// Between discrete dates a Brownian, lognormal or Merton step is exact: n is then the number
// of nodes a date, and the error falls faster than any power. With a drift or potential that
// depends on x, n counts the steps between dates. Given a tolerance, a formula for the drift
// that is a straight line in x gets exact steps too.
//
// Beside a mirror a step has the law of a reflected Brownian motion with drift (Harrison 1985), on Gauss panels.
package markovchain

import (
	"cmp"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/gaussstep"
	"github.com/corridor/corridor/internal/settings"
	"github.com/corridor/corridor/kernel"
)

// Scheme is the Markov chain. The zero value has the paper's settings.
type Scheme struct {
	// Gamma and Delta space the nodes about Δ^(½+Delta)/Gamma apart for a time step Δ,
	// on a horizon scaled to 1. The defaults are 2 and 0.
	Gamma, Delta float64
	// NoBridge drops the bridge correction, which lowers the order to ½.
	NoBridge bool
	// ExpSojourn uses exp(−κ·E[τ]) for a step of height κ in place of the paper's
	// 1 − κ·E[τ]. It keeps the weights positive and raises the order to 1½.
	ExpSojourn bool
}

// Name implements [corridor.Scheme].
func (s Scheme) Name() string {
	return string(settings.Name("markovchain").Number("gamma", s.Gamma).Number("delta", s.Delta).
		With(s.NoBridge, "bridge", "off").With(s.ExpSojourn, "sojourn", "exp"))
}

// Prepare implements [corridor.Scheme].
func (s Scheme) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	return corridor.Marching(&method{Scheme: s}).Prepare(p, o)
}

// kernel serves one solve.
type method struct {
	Scheme
	// The panels on the widest slice of the latest equation, which every level needs.
	measured          *kernel.Equation
	widest, narrowing float64
}

func (k *method) widestOf(eq *kernel.Equation) float64 {
	if k.measured != eq {
		k.measured, k.narrowing = eq, narrowing(eq)
		k.widest = gaussstep.Widest(eq, func(span grid.Span) float64 { return grid.Panels(span, panelWidth*span.Scale()*k.narrowing) })
	}
	return k.widest
}

// panelWidth is the width of a Gauss panel in standard deviations of a step.
const panelWidth = 7

// A row takes about rowCost nanoseconds, and a share of that if the band is known.
const (
	rowCost    = 25
	bandEffort = 0.1
)

const supported = kernel.Walls | kernel.WallRebates | kernel.Dates | kernel.StateDrift |
	kernel.StatePotential | kernel.RoughPotential | kernel.ComplexPotential | kernel.Jumps | kernel.ManyStarts |
	kernel.Running | kernel.StateRunning | kernel.RoughRunning | kernel.Mirrors | kernel.PointMasses | kernel.ExerciseDates | kernel.CashDividends | kernel.Overshoot

func (k *method) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	err := cmp.Or(fault.Within("gamma", cmp.Or(k.Gamma, 2), 0.1, 100), fault.Within("delta", k.Delta, 0, 0.5),
		eq.Require(supported))
	if err != nil {
		return kernel.Plan{}, err
	}
	if eq.Has(kernel.Jumps) && eq.Has(kernel.RoughPotential) {
		return kernel.Plan{}, fault.Unsupported("it cannot take jumps together with %v", kernel.RoughPotential)
	}
	if eq.Has(kernel.Mirrors) && (k.NoBridge || eq.Has(kernel.RoughPotential)) {
		return kernel.Plan{}, fault.Unsupported("it cannot take reflection without the bridge, or together with %v", kernel.RoughPotential)
	}
	if gaussstep.Exact(eq) {
		if eq.Tol > 0 && eq.Has(kernel.Dates) {
			eq.MinSteps = min(eq.MinSteps, 2) // a time between the layers costs only one step
		}
		return exactPlan(eq, k.widestOf(eq))
	}
	plan := gaussstep.Stepping(eq)
	cost := float64(rowCost)
	if eq.Has(kernel.StateDrift) {
		cost = 150
	}
	if eq.Has(kernel.RoughPotential) {
		height, err := tallestStep(eq)
		if err != nil {
			return plan, err
		}
		plan.Powers, plan.Gain, cost = []float64{1, 1.5, 2, 2.5}, 8, 500
		for len(plan.Levels) > 0 && height*(eq.Legs[0].T1-eq.Legs[0].T0) > float64(eq.Legs[0].Steps(plan.Levels[0])) {
			plan.Levels = plan.Levels[1:]
		}
	}
	if k.NoBridge && eq.Has(kernel.Walls) {
		plan.Powers, plan.Gain = []float64{0.5, 1, 1.5}, 4
	}
	plan.Cost = func(int) float64 { return cost * gaussstep.Dearness(eq) }
	return plan, nil
}

func digits(eq *kernel.Equation) float64 { return -math.Log10(max(eq.Tol, 1e-13)) }

// exactPlan raises the order of the panels, so that no two levels share a node.
func exactPlan(eq *kernel.Equation, widest float64) (kernel.Plan, error) {
	if widest*16 > grid.MaxNodes {
		return kernel.Plan{}, fault.Unsupported("two dates are too close for its %d nodes a date", grid.MaxNodes)
	}
	// A row spans about two panels, and beyond the band's limit each entry is an exponential.
	plan := kernel.Plan{Concurrent: true, Cost: func(n int) float64 { return max(rowCost, 6*float64(n)/widest-220) }}
	// An order of 6 plus the number of digits wanted is nearly always enough.
	for order := int(max(6.01+digits(eq), 12)); order <= 40; order += 1 + order/6 {
		plan.Levels = append(plan.Levels, order*int(widest))
	}
	return plan, nil
}

func (k *method) Stepper(eq *kernel.Equation, n int) kernel.Stepper { return k.newStepper(eq, n) }

func (k *method) newStepper(eq *kernel.Equation, n int) *stepper {
	s := &stepper{Scheme: k.Scheme, eq: eq, n: n, order: int(min(max(11.01+digits(eq), 16), 22)), width: panelWidth, narrowing: 1, memory: idleMemory.Get().(*memory)}
	s.Gamma, s.shared.Eq = cmp.Or(s.Gamma, 2), eq
	if gaussstep.Exact(eq) {
		order := max(1, math.Round(float64(n)/k.widestOf(eq)))
		split := math.Ceil(order / 40)
		s.order, s.width, s.narrowing = int(math.Round(order/split)), panelWidth/split, k.narrowing
	}
	s.moments.exact = gaussstep.Exact(eq) || !eq.Has(kernel.StateDrift)
	if eq.Has(kernel.RoughPotential) {
		s.shared.Potential = s.smoothPotential
	}
	return s
}
