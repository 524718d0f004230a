package analytic

import (
	"cmp"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/settings"
	"github.com/corridor/corridor/internal/terminal"
)

// Hazard approximates the hazard rate of crossing one curved boundary by that of a
// straight line through its current point (Roberts and Shortland 1997). Options.N is
// the number of Gauss panels in time, 16 by default. It has no error estimate.
type Hazard struct{ Bound Bound }

// Bound selects the line. A bound on the chance of crossing is the same bound on a
// knock-in with a payoff that is not negative, and the opposite one on a knock-out.
type Bound int

// The three lines.
const (
	Tangent    Bound = iota // the tangent: an approximation
	LowerBound              // the line that stays inside the boundary
	UpperBound              // the line that stays outside it
)

// Name implements [corridor.Scheme].
func (h Hazard) Name() string {
	return string(settings.Name("hazard").With(h.Bound == LowerBound, "bound", "lower").With(h.Bound == UpperBound, "bound", "upper"))
}

// Prepare implements [corridor.Scheme].
func (h Hazard) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	f, err := newFrame(p, o)
	if err != nil {
		return nil, err
	}
	if !f.Lower.IsSet() && !f.Upper.IsSet() && f.Occupation == nil {
		return f.finishedJob(h.Name(), o.N, f.plain())
	}
	curve, sign, ok := f.oneSided()
	onLower, onUpper := f.Rebates()
	if !ok || len(f.Dates) > 0 || !f.Watches(0) || !f.Watches(f.Horizon) || !onLower.IsZero() || !onUpper.IsZero() || f.Occupation != nil {
		return nil, fault.Unsupported("it needs one boundary, watched continuously throughout, with no rebate or occupation time")
	}
	panels := cmp.Or(o.N, 16)
	if err := fault.Within("n", float64(panels), 1, 4096); err != nil {
		return nil, err
	}
	points, err := h.sample(curve, f.end, panels)
	if err = cmp.Or(f.err(), err); err != nil {
		return nil, err
	}
	level := curve(f.end)
	law := f.law()
	law.Support, law.Points = inside(level, sign), f.layers(sign*curve(0), sign*level)
	law.LogWeight = func(w float64) (logSurvival float64) {
		f.tap.Observe(hazardCost * float64(len(points)))
		for _, point := range points {
			logSurvival -= point.weight * point.hazard(sign*w, f.end)
		}
		return logSurvival
	}
	compute := func() (terminal.Sum, error) { return f.payoff(law.Support).Expect(law, 1e-9) }
	return f.job(h.Name(), panels, withoutEstimate(compute)), f.err()
}

// hazardCost is about the nanoseconds for the rate at one point.
const hazardCost = 100

// hazardPoint is a quadrature node in time, with the line chosen there.
type hazardPoint struct{ time, weight, level, intercept float64 }

func (h Hazard) sample(curve func(float64) float64, end float64, panels int) (points []hazardPoint, err error) {
	rule, width := numeric.Gauss(8), end/float64(panels)
	edges := numeric.Edges(0, end, numeric.Even(0, end, panels), numeric.Toward(0, width, 0.3, 12), numeric.Toward(end, end-width, 0.3, 16))
	for i := 1; i < len(edges); i++ {
		for g, u := range rule.Nodes {
			t := edges[i-1] + u*(edges[i]-edges[i-1])
			level, step := curve(t), 1e-4*t
			intercept := level - t*(3*level-4*curve(t-step)+curve(t-2*step))/(2*step)
			for k := 0.0; k < 64 && h.Bound != Tangent; k++ {
				if chord := (64*curve(t*k/64) - k*level) / (64 - k); (chord > intercept) == (h.Bound == UpperBound) {
					intercept = chord
				}
			}
			if !fault.Finite(level + intercept) {
				return nil, fault.Unsupported("it needs a boundary that is finite at all times")
			}
			points = append(points, hazardPoint{t, rule.Weights[g] * (edges[i] - edges[i-1]), level, intercept})
		}
	}
	return points, nil
}

// hazard is the rate at which a bridge to w crosses the line. On the clock
// s = t/(T(T − t)) the bridge is a Brownian motion, and lines stay lines.
func (p hazardPoint) hazard(w, end float64) float64 {
	if p.intercept <= 0 {
		return 0
	}
	left := end - p.time
	s := p.time / (end * left)
	z, c := (p.level-w*p.time/end)/left/math.Sqrt(s), p.intercept/end/math.Sqrt(s)
	rate := c / (s * left * left)
	if z < 0 {
		return rate / (numeric.Mills(-z) - numeric.Mills(2*c-z))
	}
	return rate * numeric.PDF(z) / (numeric.CDF(z) - math.Exp(2*c*(c-z)+numeric.LogCDF(z-2*c)))
}
