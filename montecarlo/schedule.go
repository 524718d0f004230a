package montecarlo

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/origin"
	"github.com/corridor/corridor/internal/private"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// schedule is everything about the time steps that all paths share.
type schedule struct {
	corridor.Problem
	steps    []step
	exact    bool
	noBridge bool
	discount float64 // at the horizon
	jumps    process.Jumps
	vasicek  bool
	variance *process.Variance
	second   float64 // the short rate or the variance at the start
	additive bool
	law      *origin.Law // of a random start
	// survey tells what the paths that are too rare to be drawn are worth.
	survey *domain.Survey
}

// step is in the coordinate of the watched asset, unless it says otherwise.
type step struct {
	// pinned reports that the drift takes every path to the y of pin.
	pinned bool
	pin    float64

	begin, end   float64
	shift        float64 // the mean move of an additive process
	bridge       boundary.Bridge
	below, above float64      // discounted rebates for leaving during the step
	gates        [2]grid.Gate // passed at its beginning and end
	discounts    [2]float64   // there, for a running reward or a rebate in x
	// The mean and variance of the move of the first asset, when a trigger is watched.
	assetShift, assetVariance float64
	level                     float64 // of the occupation time, for the first asset
	rates                     process.RateStep
	loadings                  [5]float64 // of the rate and its integral on three normals
}

func (s *schedule) cost() float64 {
	perStep := 1.0
	if !s.additive || s.Potential.ReadsX() || s.Occupation != nil || s.vasicek || s.variance != nil || s.Running.ReadsX() || s.Reflect != 0 {
		perStep = 4
	}
	return perStep*float64(len(s.steps)) + 3*s.jumps.Rate*s.Horizon + 4
}

// units returns the transforms of the asset that pays and of the one that is watched.
func units(p corridor.Problem) (asset, watched *process.Unit, err error) {
	if asset, err = process.NewUnit(p.Model, p.Start, p.Horizon); err != nil || p.Trigger == nil {
		return asset, asset, err
	}
	model := process.GBM{Vol: fn.Const(p.Trigger.Vol), Rate: p.Model.Dynamics().Rate, Dividend: fn.Const(p.Trigger.Dividend)}
	watched, err = process.NewUnit(model, p.Trigger.Start, p.Horizon)
	return asset, watched, err
}

// newSchedule lays the scheme's steps, and then thins them out by the given factor.
func newSchedule(p corridor.Problem, scheme Scheme, thinning int) (*schedule, error) {
	leastSteps := scheme.Steps
	asset, watched, err := units(p)
	if err != nil {
		return nil, err
	}
	p.Payoff = p.Payoff.Or(1)
	s := &schedule{Problem: p, jumps: asset.Jumps(), additive: asset.Additive()}
	short := p.Model.Dynamics().ShortRate
	if s.vasicek = short != nil; s.vasicek {
		s.second = short.Start
	} else if s.variance = p.Model.Dynamics().Variance; s.variance != nil {
		s.second = s.variance.Start
	}
	if r := p.RandomStart; r != nil {
		if s.law, err = origin.New(r.From, r.To, r.Density); err != nil {
			return nil, err
		}
	}
	stops, knots := asset.Times()
	if asset.Moves() && len(stops) > 0 {
		return nil, fault.Unsupported("it cannot take a vol that depends on x and has a kink or jump in t")
	}
	onLower, onUpper := p.Rebates()
	walled := len(p.Dates) == 0 && (p.Lower.IsSet() || p.Upper.IsSet())
	if levy := asset.Levy(); levy != nil && levy.Draw == nil {
		return nil, fault.Unsupported("it cannot draw the jumps of the %s model", p.Model.Name())
	} else if levy != nil {
		if s.jumps.Rate = levy.Rate; levy.Rate == 0 && (walled || p.Occupation != nil) {
			return nil, fault.Unsupported("it cannot take continuous monitoring with infinitely many jumps; give discrete dates, such as monitoring = 250")
		}
	}
	if p.Trigger != nil && (onLower.ReadsX() || onUpper.ReadsX()) {
		return nil, fault.Unsupported("it cannot take a trigger asset together with a rebate in x")
	}
	s.noBridge = scheme.NoBridge && walled
	s.exact = s.additive && s.variance == nil && !s.noBridge && !p.Potential.ReadsX() && p.PotentialImag.IsZero() && p.Occupation == nil && p.Running.IsZero() &&
		!(walled && p.Reflect != 0 && p.Lower.IsSet() && p.Upper.IsSet()) &&
		!(asset.Varies() && (walled || s.vasicek || p.Trigger != nil)) &&
		!(walled && (s.vasicek || p.Lower.ReadsT() || p.Upper.ReadsT() || !onLower.IsZero() || !onUpper.IsZero()))
	scan := func(f fn.Func, from, to float64) {
		shape := private.Of(asset).ScanTime(f, from, to)
		stops, knots = append(stops, shape.Breaks...), append(knots, shape.Knots...)
	}
	if window := p.Monitored(); walled {
		stops = append(stops, window.From, window.To)
		for _, f := range [...]fn.Func{p.Lower, p.Upper, onLower, onUpper} {
			scan(f, window.From, window.To)
		}
	}
	if p.Potential.ReadsX() {
		scan(p.Potential, 0, p.Horizon)
	}
	scan(p.PotentialImag, 0, p.Horizon)
	scan(p.Running, 0, p.Horizon)
	// Many knots mark a feature that even steps could miss.
	fewest := 1
	if len(knots) > len(stops)+8 && !s.exact {
		stops, fewest = append(stops, knots...), coarsening/thinning
	}
	if leastSteps == 0 && !s.exact {
		lower, upper := p.Boundaries(p.Monitored().From)
		width := watched.ToUnit(0, upper) - watched.ToUnit(0, lower)
		if p.Reflect != 0 {
			width /= 1.5 // a step must not feel both sides
		}
		if leastSteps = 128; walled && 16*p.Horizon > 128*width*width {
			leastSteps = int(min(16*p.Horizon/(width*width), 1e6))
		}
	}
	if v := s.variance; v != nil && scheme.Steps == 0 {
		leastSteps = max(leastSteps, int(min(8*max(v.Reversion, v.Vol)*p.Horizon, 1e6)))
	}
	if s.jumps.Rate*p.Horizon > 1e4 || leastSteps >= 1e6 {
		return nil, fault.Unsupported("a path would need too many steps")
	}

	var faults fault.Latch
	discount := asset.Discounter(p.Potential)
	gate := func(t float64) (g grid.Gate) {
		lower, upper := p.Boundaries(t)
		if math.IsNaN(lower) || math.IsNaN(upper) {
			faults.Check(map[bool]string{true: "lower", false: "upper"}[math.IsNaN(lower)], math.NaN(), t, math.NaN())
		}
		g.Lo, g.Hi = watched.ToUnit(t, lower), watched.ToUnit(t, upper)
		if !math.IsInf(g.Lo, -1) {
			g.Below = discount(t) * faults.Check("rebate", onLower.At(t, lower), t, math.NaN())
		}
		if !math.IsInf(g.Hi, 1) {
			g.Above = discount(t) * faults.Check("rebate", onUpper.At(t, upper), t, math.NaN())
		}
		return g
	}
	open := grid.Gate{Lo: math.Inf(-1), Hi: math.Inf(1)}
	stops = numeric.Edges(0, p.Horizon, stops, p.Dates)
	for i := 1; i < len(stops); i++ {
		times := numeric.Even(stops[i-1], stops[i], max(fewest, int(math.Ceil(float64(leastSteps)/float64(thinning)*(stops[i]-stops[i-1])/p.Horizon-1e-9))))
		for k := 1; k < len(times); k++ {
			t0, t1 := times[k-1], times[k]
			st := step{begin: t0, end: t1, gates: [2]grid.Gate{open, open}, shift: watched.Mean(t1) - watched.Mean(t0),
				assetShift: asset.Mean(t1) - asset.Mean(t0), assetVariance: asset.Clock(t1) - asset.Clock(t0)}
			st.pin, st.pinned = pinDuring(asset, t0, t1)
			first, middle, last := open, open, open
			if inset := 1e-12 * (t1 - t0); walled && p.Watches((t0+t1)/2) {
				first, middle, last = gate(max(t0+inset, t0*(1+4e-15))), gate((t0+t1)/2), gate(min(t1-inset, t1*(1-4e-15)))
				st.gates[0] = first
			}
			st.bridge = boundary.Bridge{Duration: watched.Clock(t1) - watched.Clock(t0), Lower0: first.Lo, Lower1: last.Lo, Upper0: first.Hi, Upper1: last.Hi}
			if asset.Levy() != nil {
				st.bridge.Duration = asset.Variance(t0, t1)
			}
			st.below, st.above = middle.Below, middle.Above
			if !p.Running.IsZero() || onLower.ReadsX() || onUpper.ReadsX() {
				st.discounts = [2]float64{discount(t0), discount(t1)}
			}
			if j, _ := slices.BinarySearch(p.Dates, t1); j < len(p.Dates) && min(p.Dates[j], p.Horizon) == t1 && p.Watches(t1) {
				st.gates[1] = gate(t1)
			}
			if p.Occupation != nil {
				st.level = asset.ToUnit((t0+t1)/2, p.Occupation.Level)
			}
			if s.vasicek {
				st.setRates(short)
			} else if s.variance != nil {
				st.rates = process.ShortRate(*s.variance).Step(t1 - t0) // their means decay alike
			}
			s.steps = append(s.steps, st)
		}
	}
	s.discount = discount(p.Horizon)
	if err := cmp.Or(faults.Err(), asset.Err(), watched.Err()); err != nil {
		return nil, err
	}
	s.survey, err = survey(p, asset, knots)
	return s, err
}

// survey weighs the paying asset alone, and leaves out the boundaries of any other.
func survey(p corridor.Problem, asset *process.Unit, knots []float64) (*domain.Survey, error) {
	window := p.Monitored()
	q := domain.Problem{Unit: asset, Start: p.Start, Horizon: p.Horizon, Payoff: p.Payoff.Later(p.Horizon / 2),
		Potential: p.Potential, Running: p.Running, LogDiscount: asset.LogDiscounter(p.Potential), From: window.From, To: window.To, Knots: knots}
	if p.Trigger == nil && (len(p.Dates) == 0 || p.Window == corridor.Window{}) {
		q.Curves, q.Dates, q.Mirrors = [2]fn.Func{p.Lower, p.Upper}, p.Dates, [2]bool{p.Reflect.Has(0), p.Reflect.Has(1)}
		q.Rebates[0], q.Rebates[1] = p.Rebates()
	}
	if d := p.Model.Dynamics(); !d.Geometric {
		q.Drift, q.Vol = d.Drift, d.Vol
	}
	return domain.NewSurvey(q)
}

// setRates factors the joint law of the asset's noise, the rate and its integral.
func (st *step) setRates(short *process.ShortRate) {
	dt := st.end - st.begin
	r := short.Step(dt)
	rate0, integral0 := r.RateWCov/math.Sqrt(dt), r.IntegralWCov/math.Sqrt(dt)
	rate1, integral1 := math.Sqrt(max(r.RateVar-rate0*rate0, 0)), 0.0
	if rate1 > 1e-7*math.Abs(rate0) {
		integral1 = (r.RateIntegralCov - rate0*integral0) / rate1
	}
	st.rates = r
	st.loadings = [5]float64{rate0, rate1, integral0, integral1, math.Sqrt(max(r.IntegralVar-integral0*integral0-integral1*integral1, 0))}
}
