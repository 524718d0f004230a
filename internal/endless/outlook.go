package endless

import (
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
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
}

// motion returns the drift and the vol at the start, in the logarithm for a geometric model.
func (o *Outlook) motion(t float64) (drift, vol float64) {
	if vol = o.Vol.At(t, o.Start); !o.Geometric {
		return o.Drift.At(t, o.Start), vol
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
	scale := 1.0
	// The coefficients are read again at each guess, since at 0 they may be singular.
	for range 3 {
		drift, vol := o.motion(scale / 2)
		next, farthest := 1/math.Abs(o.Rate.At(scale/2, 0)+o.Potential.At(scale/2, o.Start)), 0.0
		for _, gap := range o.gaps(o.From) {
			if fault.Finite(gap) {
				farthest = max(farthest, math.Abs(gap))
			}
		}
		for _, t := range [2]float64{farthest * farthest / (vol * vol), farthest / math.Abs(drift)} {
			if t > 0 && !(next < t) {
				next = t
			}
		}
		if next > 0 && fault.Finite(next) {
			scale = next
		}
	}
	return o.round(max(scale, 1.01*o.lastEvent(), 4*o.Every))
}

// round goes up to one of few horizons, so that problems close together get the same.
func (o *Outlook) round(t float64) float64 {
	if o.Every > 0 {
		return o.Every * math.Ceil(math.Exp2(math.Ceil(4*math.Log2(t/o.Every)-1e-9)/4))
	}
	return math.Exp2(math.Ceil(4*math.Log2(t)-1e-9) / 4)
}

// later yields times from t on, eight to an octave, for so many octaves.
func later(t float64, octaves int) func(yield func(float64) bool) {
	return func(yield func(float64) bool) {
		for k := 0; k <= 8*octaves && yield(t*math.Exp2(float64(k)/8)); k++ {
		}
	}
}

func (o *Outlook) watches(t float64) bool { return t <= o.To && len(o.Dates) == 0 }

// pays returns the most that a path gets at time t for leaving, and for running on as long again.
func (o *Outlook) pays(t float64) (most float64) {
	for side, rebate := range o.Rebates {
		if paid := math.Abs(rebate.At(t, 0)); o.watches(t) && o.Curves[side].IsSet() && paid > most {
			most = paid
		}
	}
	if o.Running.IsZero() {
		return most
	}
	_, vol := o.motion(t)
	gaps, reach := o.gaps(t), 2*vol*math.Sqrt(t)
	if o.Geometric {
		reach = min(reach, 2)
	}
	for _, u := range numeric.Even(-min(gaps[0], reach), min(gaps[1], reach), 17)[1:17] {
		x := o.Start + u
		if o.Geometric {
			x = o.Start * math.Exp(u)
		}
		if earned := t * math.Abs(o.Running.At(t, x)); earned > most && fault.Finite(earned) {
			most = earned
		}
	}
	return most
}

// prospect returns the most that a path is still paid after time t, if the weight of the survivors goes on
// falling at half the rate that has brought it down to the given one.
func (o *Outlook) prospect(t, weight float64) (most float64) {
	for s := range later(t, 30) {
		logShare := math.Log(min(weight, 0.999)) * (s/t - 1) / 2
		if logShare < -700 {
			break
		}
		most = max(most, o.pays(s)*math.Exp(logShare))
	}
	return most
}

// calmAfter reports that nothing suggests more being paid after time t than just before it: the boundaries come no nearer
// to the paths, in standard deviations, and what is paid does not outgrow that.
func (o *Outlook) calmAfter(t float64) bool {
	var mean, variance, previous float64
	recent := [3]float64{math.Inf(-1), math.Inf(-1), math.Inf(-1)}
	frozen := o.Drift.ReadsX() || o.Vol.ReadsX()
	for s := range later(t/1024, 40) {
		drift, vol := o.motion((previous + s) / 2)
		mean, variance, previous = mean+drift*(s-previous), variance+vol*vol*(s-previous), s
		if s < t/2 {
			continue
		}
		// The logs of what each side and the running reward promise.
		promises := [3]float64{math.Inf(-1), math.Inf(-1), math.Inf(-1)}
		for side, gap := range o.gaps(s) {
			score := max(gap-float64(2*side-1)*mean, 0) / math.Sqrt(variance)
			if frozen {
				score = max(gap, 0) / math.Sqrt(t) / o.Vol.At(t, o.Start)
			}
			if o.watches(s) && fault.Finite(gap) {
				promises[side] = math.Log(math.Abs(o.Rebates[side].At(s, 0))) - score*score/2
			}
		}
		if o.Running.ReadsT() {
			promises[2] = math.Log(math.Abs(o.Running.At(s, o.Start)))
		}
		for i, promise := range promises {
			if s <= t {
				recent[i] = max(recent[i], promise)
			} else if promise > recent[i]+1 {
				return false
			}
		}
	}
	return true
}
