package equation

import (
	"math"
	"math/cmplx"

	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// This file has the methods of [kernel.Source], which says what they do.

func (eq *Equation) Terminal() *kernel.Data {
	last := &eq.Legs[len(eq.Legs)-1]
	lo, hi := math.Inf(-1), math.Inf(1)
	if span := last.Span(last.T1); last.Event.Reflects != [2]bool{} {
		// A mirror that no path reaches may lie where there is no payoff.
		lo, hi = min(span.Lo, last.Event.Hi), max(span.Hi, last.Event.Lo)
	}
	payoff := func(y float64) (float64, float64) { return eq.Payoff(min(max(y, lo), hi)), 0 }
	data := last.Event.over(payoff, eq.Shape)
	if right := last.Event.Right; right != nil {
		return right.preempt(data, data.Knots, last.Event.Drops)
	}
	return data
}

func (eq *Equation) CutError() float64 { return eq.cutError }

func (s *setting) Err() error {
	if err := s.Unit.Err(); err != nil {
		return err
	}
	if s.marching != nil && s.faults.Err() == nil {
		return s.marching.Err()
	}
	return s.faults.Err()
}

func (s *setting) Reach(steps int, dt float64) float64 {
	plain, sigmas := s.Cuts.Plain, max(s.Cuts.Sigmas, s.Cuts.Plain)
	tries := 2 * math.Log(max(1, float64(steps)/4))
	if s.Has(kernel.Jumps|kernel.LevyJumps|kernel.Running|kernel.CashDividends) || s.Problem.Reflects() || s.Depth() > ordinaryDepth || !s.Problem.Rebates[0].IsZero() || !s.Problem.Rebates[1].IsZero() {
		// A path that matters may go the whole way in one step.
		return math.Sqrt(tries + sigmas*sigmas)
	}
	// The cuts lie further out than the target asks by as much as the payoff tilts the law.
	_, deviation := s.Survey.Law(s.Problem.Horizon)
	return math.Sqrt(tries+plain*plain) + (sigmas-plain)*min(1, math.Sqrt(dt)/min(deviation, math.Sqrt(s.Problem.Horizon)))
}

// ordinaryDepth is that of a payoff that grows as an option's does.
const ordinaryDepth = 6.8

func (s *setting) Depth() float64 { return s.Cuts.Depth }

func (s *setting) Forward() bool { return s.reversed && s.tilt == nil }

func (s *setting) Affine() bool {
	if s.Tilted() {
		return s.Problem.Origin == nil && (s.straight || s.Unit.Additive())
	}
	return !s.Has(kernel.StateDrift) || s.straight && !s.Has(kernel.RoughDrift|kernel.SingularEdge)
}

func (s *setting) Law(t float64) (centre, deviation float64) { return s.Survey.Law(s.Calendar(t)) }

func (s *setting) Mean(t float64) float64 { return s.Unit.Mean(s.Calendar(t)) }

func (s *setting) Increment(t0, t1, tol float64) []process.Normal {
	jumps := s.Unit.Jumps()
	if s.reversed {
		jumps.Mean = -jumps.Mean
	}
	base := process.Normal{Weight: 1, Mean: s.Mean(t1) - s.Mean(t0), Variance: t1 - t0}
	return jumps.Mixture(base, math.Abs(s.Calendar(t1)-s.Calendar(t0)), tol)
}

func (s *setting) Change(t0, t1 float64) process.Spectrum {
	if !s.reversed {
		return s.Unit.Change(s.Calendar(t0), s.Calendar(t1))
	}
	ahead := s.Unit.Change(s.Calendar(t1), s.Calendar(t0))
	return process.Spectrum{Shift: -ahead.Shift, Down: ahead.Up, Up: ahead.Down, Exponent: func(u complex128) complex128 {
		return cmplx.Conj(ahead.Exponent(cmplx.Conj(u))) // which is the exponent at −u
	}}
}

func (s *setting) Jump() (law process.Spectrum, finite bool) {
	law, rate := s.Unit.Jump()
	return law, rate > 0
}

func (eq *Equation) Local(v complex128, slope, curvature float64) *kernel.Local {
	if eq.Problem.External {
		return nil
	}
	leg := &eq.Legs[0]
	y, drift, re, im := []float64{eq.Beside()}, []float64{0}, []float64{0}, []float64{0}
	leg.Drift(drift, leg.T0, y)
	leg.Potential(re, im, leg.T0, y)
	first, second := eq.Unit.Stretch(leg.Begin, y[0])
	local := &kernel.Local{Delta: slope / first}
	local.Gamma = (curvature - local.Delta*second) / (first * first)
	// The equation gives ∂v/∂t; the start is y = 0 at all times, however the chart moves.
	rate := eq.Unit.Rate(leg.Begin)
	if p := eq.Problem; !p.Potential.ReadsX() {
		rate += p.Potential.At(leg.Begin, 0)
	}
	local.Theta = rate*real(v) - eq.Unit.Pace(leg.Begin)*(drift[0]*slope+curvature/2-real(complex(re[0], im[0])*v))
	local.Theta -= eq.Problem.Running.At(leg.Begin, eq.Unit.FromUnit(leg.Begin, y[0]))
	if eq.Has(kernel.Jumps | kernel.LevyJumps) {
		local.Theta = math.NaN()
	}
	return local
}
