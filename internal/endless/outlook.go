package endless

import (
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/process"
)

// Outlook samples a problem with no horizon at times that no solve has reached. The fields mean
// what they do in corridor.Problem.
type Outlook struct {
	process.Dynamics
	Start              float64
	Curves, Rebates    [2]fn.Func
	Running, Potential fn.Func
	Dates              []float64
	Every, From, To    float64
	Reflects           bool

	parts                   []fn.Func // of a Running that is a sum, which has lost their switches
	levyDrift, levyVariance float64   // once they have been asked for
}

// Claims adds a payoff that the holder may take at any time. It counts as if it were paid again in every
// stretch of the time scale, which is more than it is worth.
func (o *Outlook) Claims(payoff fn.Func) {
	running, rate := o.Running, 1/o.Scale()
	if o.Running = payoff.Then(func(paid float64) float64 { return rate * max(paid, 0) }); !running.IsZero() {
		claim := o.Running
		o.parts = []fn.Func{running, claim}
		o.Running = fn.OfTX(func(t, x float64) float64 { return math.Abs(running.At(t, x)) + claim.At(t, x) })
	}
}

// motion returns the drift and the vol at the start, in the logarithm for a geometric model.
func (o *Outlook) motion(t float64) (drift, vol float64) {
	if vol = o.Vol.At(t, o.Start); !o.Geometric {
		return o.Drift.At(t, o.Start), vol
	}
	if v := o.Variance; v != nil {
		vol = math.Sqrt(max(v.Start, v.Mean))
	} else if r := o.ShortRate; r != nil {
		return r.Mean - o.Dividend.At(t, 0) - vol*vol/2, vol + r.Vol*min(t, 1/r.Reversion)
	}
	if o.Levy != nil {
		if o.levyVariance == 0 {
			o.levyDrift, o.levyVariance = o.Levy.Moments()
			o.levyDrift -= o.Levy.Cumulant(1)
		}
		return o.Rate.At(t, 0) - o.Dividend.At(t, 0) - vol*vol/2 + o.levyDrift, math.Sqrt(vol*vol + o.levyVariance)
	}
	j := o.Jumps
	drift = o.Rate.At(t, 0) - o.Dividend.At(t, 0) - vol*vol/2 + j.Rate*(j.Mean-math.Expm1(j.Mean+j.Vol*j.Vol/2))
	return drift, math.Sqrt(vol*vol + j.Rate*(j.Mean*j.Mean+j.Vol*j.Vol))
}

// gaps returns how far each boundary lies outward from the start.
func (o *Outlook) gaps(t float64) [2]float64 {
	lower, upper := equation.Curves(&o.Curves[0], &o.Curves[1], t)
	if o.Geometric {
		return [2]float64{math.Log(o.Start / max(lower, 0)), math.Log(max(upper, 0) / o.Start)}
	}
	return [2]float64{o.Start - lower, upper - o.Start}
}

// lastEvent is the latest date or end of a window that is listed.
func (o *Outlook) lastEvent() (t float64) {
	if t = o.From; fault.Finite(o.To) {
		t = o.To
	}
	if n := len(o.Dates); n > 0 {
		t = max(t, o.Dates[n-1])
	}
	return t
}

// Scale returns about the time in which a path meets a boundary or is discounted, but no less than the last event.
func (o *Outlook) Scale() float64 {
	scale, farthest := 1.0, 0.0
	for _, gap := range o.gaps(o.From) {
		if fault.Finite(gap) {
			farthest = max(farthest, math.Abs(gap))
		}
	}
	for t := 0x1p-60; t < 0x1p60; t *= 2 {
		drift, vol := o.motion(t / 2)
		if t*math.Abs(o.discount(t/2, o.Start)) >= 1 || farthest > 0 && max(vol*math.Sqrt(t), math.Abs(drift)*t) >= farthest {
			scale = t
			break
		}
	}
	return o.round(max(scale, 1.01*o.lastEvent(), 4*o.Every))
}

func (o *Outlook) discount(t, x float64) float64 {
	if r := o.ShortRate; r != nil {
		// This is at most the forward rate.
		return r.Mean + min(r.Start-r.Mean, 0)*math.Exp(-r.Reversion*t) - math.Pow(r.Vol*min(t, 1/r.Reversion), 2)/2 + o.Potential.At(t, x)
	}
	return o.Rate.At(t, 0) + o.Potential.At(t, x)
}

// round goes up to one of few horizons, so that problems close together get the same.
func (o *Outlook) round(t float64) float64 {
	if o.Every > 0 {
		return o.Every * math.Ceil(math.Exp2(math.Ceil(4*math.Log2(t/o.Every)-1e-9)/4))
	}
	return math.Exp2(math.Ceil(4*math.Log2(t)-1e-9) / 4)
}

// Near returns the x between which free paths lie at time t, within four standard deviations.
func (o *Outlook) Near(t float64) (lo, hi float64) {
	for _, m := range o.future(t) {
		reach := 4 * math.Sqrt(m.variance)
		return o.state(min(m.mean, 0) - reach), o.state(max(m.mean, 0) + reach)
	}
	return math.Inf(-1), math.Inf(1)
}
