package fourier

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeraire"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// This file decides what to do about a payoff that grows with the price under a huge variance. The value then comes
// from a far tail of the density, where the sum of exponentials has no digits left.
//
// If the payoff grows like x^θ, and the log price has the variance V, that tail lies θ·√V standard deviations out.
// The constants are squares of that distance.
const (
	// dualFrom is where the dual problem takes over. Both ways are accurate there.
	dualFrom = 8
	// mostInOneStep is the most that a step of any other problem may have. Under CGMY with Y = 1.9, one step of a call
	// is right to 1e-14 at 14 and to 1e-9 at 23, and two levels agree on an error of 1e-5 at 36.
	mostInOneStep = 12
	// mostInAll is the most that the whole horizon may have. Far below it the kernel refuses by itself, but far
	// beyond, the tail is out of the survey's sight.
	mostInAll = 400
)

// prepareForTail marches the dual problem where that keeps more digits. If there is none, it takes the tail
// in several steps, or refuses it.
func prepareForTail(p corridor.Problem, o corridor.Options, prepare preparer) (corridor.Job, error) {
	if fault.Absent(p.Model) {
		return prepare(method{}, p, o) // which says what is missing
	}
	model := p.Model.Dynamics()
	if model.Levy == nil || p.American || p.Features().Has(kernel.Walls) {
		return prepare(method{}, p, o)
	}
	power, grows := numeraire.Growth(&p)
	if !grows || !(power < model.Levy.Up) {
		return prepare(method{}, p, o)
	}
	variance := tiltedVariance(model, power, p.Horizon)
	if !(variance > dualFrom) {
		return prepare(method{}, p, o)
	}
	if parts, ok := numeraire.Split(p, o); ok {
		return parts.Prepare(o, func(part corridor.Problem, o corridor.Options) (corridor.Job, error) {
			return prepare(method{}, part, o)
		})
	}
	if variance > mostInAll {
		return nil, fault.Unsupported("the variance is so large that the value comes from a tail " +
			"which its rounding would swamp; cap the payoff or add an upper boundary")
	}
	steps := int(math.Ceil(variance / mostInOneStep))
	return prepare(method{growth: math.Sqrt(variance / p.Horizon)}, inSteps(p, steps), o)
}

// tiltedVariance returns θ² times the variance of the log price at the horizon, averaged over the tilts from 0 to θ.
// It is a second difference of the cumulant.
func tiltedVariance(model process.Dynamics, theta, horizon float64) float64 {
	variance := func(t float64) float64 { return math.Pow(model.Vol.At(t, 0), 2) }
	brownian := numeric.Gauss(4).Sum(variance, 0, horizon)
	return theta*theta*brownian + 4*horizon*(model.Levy.Cumulant(theta)-2*model.Levy.Cumulant(theta/2))
}

// inSteps returns p with its horizon divided into so many steps, by dividends of nothing.
func inSteps(p corridor.Problem, count int) corridor.Problem {
	dividends := slices.Clone(p.CashDividends)
	for _, t := range numeric.Even(0, p.Horizon, count)[1:count] {
		near := func(other float64) bool { return math.Abs(other-t) < p.Horizon/float64(4*count) }
		paysNear := func(dividend process.CashDividend) bool { return near(dividend.Time) }
		onDate := p.Watches(t) && (p.Lower.IsSet() || p.Upper.IsSet()) && slices.ContainsFunc(p.Dates, near)
		if !onDate && !slices.ContainsFunc(p.ExerciseDates, near) && !slices.ContainsFunc(p.CashDividends, paysNear) {
			dividends = append(dividends, process.CashDividend{Time: t})
		}
	}
	slices.SortFunc(dividends, func(a, b process.CashDividend) int { return cmp.Compare(a.Time, b.Time) })
	p.CashDividends = dividends
	return p
}
