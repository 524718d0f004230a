package analytic

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/terminal"
)

// region is where W lives until it knocks, with the laws of knocking.
type region struct {
	inside terminal.Interval // at the horizon
	points []float64         // near which the chances change fast
	// logSurvival and logTouch are the logs of the chances of each outcome, given W at the horizon.
	logSurvival, logTouch func(w float64) float64
	// noise is the relative error of the survival that comes from rounding the boundaries.
	noise float64
	// exits are the laws of leaving by the lower and the upper boundary, or nil where there is none.
	exits [2]*passage
}

func (f *frame) inStrip(strip Strip) region {
	lower, upper := strip.Lower.at(f.end), strip.Upper.at(f.end)
	r := region{
		inside:      terminal.Interval{Lo: lower, Hi: upper},
		points:      append(f.layers(strip.Lower.Level, lower), f.layers(strip.Upper.Level, upper)...),
		logSurvival: func(w float64) float64 { return strip.logSurvival(f.end, w) },
		logTouch:    func(w float64) float64 { return strip.logTouch(f.end, w) },
		exits:       [2]*passage{strip.mirrored().upperPassage(f.end), strip.upperPassage(f.end)},
	}
	if crowding := strip.crowding(f.end); crowding > 1 && lower < upper {
		// The exponent of the survival is inversely proportional to the width.
		widthError := terminal.Epsilon*(math.Abs(lower)+math.Abs(upper)) + 2*f.slip()*math.Sqrt(f.end)
		r.noise = math.Pi * math.Pi * crowding / 2 * widthError / (upper - lower)
	}
	return r
}

// underDaniels returns the region on one side of a curve, which is mirrored if sign is −1.
func (f *frame) underDaniels(d Daniels, sign float64) region {
	level, exit := d.At(f.end), d.passage(f.end)
	r := region{
		inside:      inside(level, sign),
		points:      f.layers(sign*d.Distance, sign*level),
		logSurvival: func(w float64) float64 { survival, _ := d.logChances(f.end, sign*w); return survival },
		logTouch:    func(w float64) float64 { _, touch := d.logChances(f.end, sign*w); return touch },
		exits:       [2]*passage{nil, &exit},
	}
	if sign < 0 {
		r.exits = [2]*passage{&exit, nil}
	}
	return r
}

// inside is the support of the payoff below a mirrored boundary that ends at level.
func inside(level, sign float64) terminal.Interval {
	if sign < 0 {
		return terminal.Interval{Lo: -level, Hi: math.Inf(1)}
	}
	return terminal.Interval{Lo: math.Inf(-1), Hi: level}
}

// layers returns points that resolve the thin layer beside a wall that started far away.
func (f *frame) layers(start, end float64) []float64 {
	return numeric.Toward(end, end-64*f.end/start, 0.25, 3)
}

// survivors integrates a payoff over the paths that never leave.
func (f *frame) survivors(r region, payoff *terminal.Payoff) (terminal.Sum, error) {
	law := f.law()
	law.Support, law.Points, law.LogWeight = r.inside, r.points, r.logSurvival
	sum, err := payoff.Expect(law, f.tol)
	sum.Estimate += r.noise * sum.Mass
	return sum, err
}

// knockedOut values the payoff on survival and the rebates on leaving.
func (f *frame) knockedOut(r region) integral {
	return func() (terminal.Sum, error) {
		sum, err := f.survivors(r, f.payoff(r.inside))
		onLower, onUpper := f.Rebates()
		for side, rebate := range [2]fn.Func{onLower, onUpper} {
			if err != nil || rebate.IsZero() || r.exits[side] == nil {
				continue
			}
			var paid terminal.Sum
			paid, err = f.rebate(rebate, r.exits[side])
			sum = sum.Plus(paid)
		}
		return sum, err
	}
}

// knockedIn values the payoff on touching, and the rebate that is paid at the horizon otherwise.
func (f *frame) knockedIn(r region, rebate float64) integral {
	return func() (terminal.Sum, error) {
		law := f.law()
		law.Points, law.LogWeight = append(r.points, r.inside.Lo, r.inside.Hi), r.logTouch
		touched, err := f.payoff(terminal.Everywhere()).Expect(law, f.tol)
		if rebate == 0 {
			return touched, err
		}
		untouched, rebateErr := f.survivors(r, terminal.New(fn.Const(rebate), f.chart(), law))
		return touched.Plus(untouched), cmp.Or(err, rebateErr)
	}
}
