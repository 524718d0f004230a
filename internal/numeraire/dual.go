package numeraire

import (
	"math"
	"math/cmplx"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/interval"
	"github.com/corridor/corridor/internal/sealed"
	"github.com/corridor/corridor/process"
)

// dualProblem returns the problem for Z that has the value of p, which must pay only what is bounded in units of the
// price.
func dualProblem(p corridor.Problem) (dual corridor.Problem, ok bool) {
	model := p.Model.Dynamics()
	dual = p
	explodes := false
	switch {
	case model.Partial:
		return dual, false
	case model.Levy != nil:
		dual.Model = dualLevy(model)
	default:
		rate, linear := growthRate(model, &p)
		if !linear {
			return dual, false
		}
		dual.Model = dualDiffusion(model, rate, p.Start)
		dual.Potential = less(p.Potential, rate)
		// An American holder stops just before Z reaches 0, and loses nothing.
		explodes = !p.American
	}
	inverse := func(x float64) float64 { return invert(x, p.Start) }
	dual.Payoff = perShare(p.Payoff, p.Start, explodes)
	dual.Lower, dual.Upper, dual.RebateUpper = fn.Func{}, fn.Func{}, fn.Func{}
	if p.Lower.IsSet() {
		dual.Upper = p.Lower.Then(inverse)
	}
	if p.Upper.IsSet() {
		dual.Lower = p.Upper.Then(inverse)
	}
	if p.Upper.IsSet() && !p.RebateUpper.IsZero() {
		dual.RebateLower = perShare(p.RebateUpper, p.Start, explodes)
	}
	return dual, true
}

// invert takes X to Z, and Z to X.
func invert(x, start float64) float64 {
	if x <= 0 {
		return math.Inf(1)
	}
	return start * (start / x)
}

// dualLevy returns the model of Z. The rate and the dividend change places, and the cumulant κ(θ) of the jumps
// becomes κ(1 − θ) − κ(1) (Fajardo and Mordecki 2006).
func dualLevy(d process.Dynamics) process.Levy {
	jumps, compensation := d.Levy, complex(d.Levy.Cumulant(1), 0)
	exponent := func(u complex128) complex128 {
		// This is ψ(−u − i), which the model need give only where the real part of its argument is positive.
		return cmplx.Conj(jumps.Exponent(cmplx.Conj(u)-1i)) - compensation
	}
	return process.Levy{
		Vol:      d.Vol,
		Rate:     d.Dividend,
		Dividend: d.Rate,
		Jumps:    process.LevyJumps{Exponent: exponent, Down: jumps.Up - 1, Up: jumps.Down + 1},
	}
}

// dualDiffusion returns the model of Z for dX = rate(t)·X dt + σ(t, X) dW. It is dZ = −rate(t)·Z dt + σ(t, X)·Z/X dW.
func dualDiffusion(model process.Dynamics, rate fn.Func, start float64) process.Diffusion {
	drift := fn.OfX(func(z float64) float64 { return -rate.At(0, 0) * z })
	if rate.ReadsT() {
		drift = fn.OfTX(func(t, z float64) float64 { return -rate.At(t, 0) * z }).Private(sealed.Key{}).WithAnalysisOf(rate, interval.Map{})
	}
	vol := func(t, z float64) float64 {
		if z <= 0 {
			return 0
		}
		x := invert(z, start)
		return model.Vol.At(t, x) / x * z
	}
	return process.Diffusion{Drift: drift, Vol: ofZ(vol, model.Vol, start)}
}

// growthRate returns the drift over x, and reports whether that is the same for all x.
func growthRate(model process.Dynamics, p *corridor.Problem) (rate fn.Func, linear bool) {
	if model.Geometric || !(p.Start > 0) {
		return rate, false
	}
	at := func(t float64) float64 { return model.Drift.At(t, p.Start) / p.Start }
	for _, share := range [...]float64{0.047, 0.493, 0.953} {
		t := share * p.Horizon
		price := func(y float64) float64 { return p.Start * math.Exp(y) }
		if reach := math.Log(farthestPrice); len(model.Drift.Switches(t, price, -reach, reach)) > 0 {
			return rate, false
		}
		for _, multiple := range [...]float64{1e-20, 1e-3, 0.37, 0.83, 1.13, 2.9, 1e3, 1e20} {
			x := multiple * p.Start
			if !(math.Abs(model.Drift.At(t, x)/x-at(t)) <= 1e-14*math.Abs(at(t))) {
				return rate, false
			}
		}
	}
	if !model.Drift.ReadsT() {
		return fn.Const(at(0)), true
	}
	atStart := interval.Map{
		At:      func(float64) float64 { return p.Start },
		Enclose: func(interval.Bounds) interval.Bounds { return interval.Constant(p.Start) },
	}
	return fn.OfT(at).Private(sealed.Key{}).WithAnalysisOf(model.Drift, atStart), true
}

// less returns the difference of two functions of t.
func less(f, g fn.Func) fn.Func {
	if !g.ReadsT() {
		return f.Plus(-g.At(0, 0))
	}
	difference := fn.OfT(func(t float64) float64 { return f.At(t, 0) - g.At(t, 0) })
	difference = difference.Private(sealed.Key{}).WithAnalysisOf(f, interval.Map{})
	return difference.Private(sealed.Key{}).WithAnalysisOf(g, interval.Map{})
}
