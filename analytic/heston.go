package analytic

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/factor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// heston values a payoff of straight pieces as a sum of calls, puts and digitals, each by Fourier's integral (Heston 1993).
func (s Scheme) heston(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	lines, straight := p.Payoff.Or(1).Lines(0)
	if o.Surface || o.Laws || p.Features().Require(kernel.StochasticVariance) != nil || !straight {
		return nil, fault.Unsupported("with a stochastic variance it has only the value of a payoff of straight pieces, with no boundary")
	}
	unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
	if err != nil {
		return nil, err
	}
	vol := unit.Vol(0, p.Start)
	m := hestonLaw{*p.Model.Dynamics().Variance, p.Horizon, p.Start * math.Exp(vol*(unit.Mean(p.Horizon)+vol*p.Horizon/2)), vol * math.Sqrt(p.Horizon)}
	var value, estimate float64
	add := func(weight, part, miss float64) {
		value, estimate = value+weight*part, estimate+math.Abs(weight)*(miss+1e-15*math.Abs(part))
	}
	for i, line := range lines {
		if line.Lo <= m.forward && m.forward < line.Hi {
			add(line.Level, 1, 0)
			add(line.Slope, m.forward, 1e-15*m.forward)
		}
		// Each break adds what lies beyond it, as seen from the forward.
		if strike := line.Lo; i > 0 && strike > 0 {
			bend := line.Slope - lines[i-1].Slope
			jump := line.Level - lines[i-1].Level + bend*strike
			if math.Abs(jump) < 1e-15*math.Abs(bend*strike) {
				jump = 0
			}
			for order, weight := range [2]float64{jump, bend} {
				if weight != 0 {
					part, miss := m.beyond(strike, order)
					add(weight, part, miss)
				}
			}
		}
	}
	discount := unit.Discounter(p.Potential)(p.Horizon)
	if !fault.Finite(value + estimate) {
		err = fault.Unsupported("Fourier's integral does not converge for this variance")
	}
	return func(context.Context) (corridor.Result, error) {
		return corridor.Result{Scheme: s.Name(), Value: discount * value, ErrorEstimate: discount * estimate}, nil
	}, cmp.Or(unit.Err(), err)
}

type hestonLaw struct {
	process.Variance
	horizon, forward, deviation float64
}

// beyond returns, for order 1, the mean of the call or the put that is out of the money. For order 0 it returns the chance
// of ending above a strike that is above the forward, and otherwise minus that of ending below it.
func (m hestonLaw) beyond(strike float64, order int) (value, estimate float64) {
	k, pole := math.Log(strike/m.forward), float64(order)
	logTerm := func(p complex128) complex128 {
		term := factor.Cumulant(m.Variance, p, m.horizon) - (p-complex(pole, 0))*complex(k, 0)
		if order == 1 {
			return term - cmplx.Log(p*(p-1))
		}
		return term - cmplx.Log(p)
	}
	// The line goes through the saddle point, so that a tiny value keeps its digits (Lord and Kahl 2007).
	from, direction := pole, 1.0
	if k <= 0 {
		from, direction = 0, -1
	}
	size := func(logDistance float64) float64 {
		if p := from + direction*math.Exp(logDistance); factor.Explosion(m.Variance, p) > m.horizon*1.02 {
			return real(logTerm(complex(p, 0)))
		}
		return 1e300 * (100 + logDistance)
	}
	best, least := numeric.Minimum(size, -14, math.Log(1e4/m.deviation), 30)
	p, residue := from+direction*math.Exp(best), 0.0
	if middle := real(logTerm(0.5)); middle < least-2 {
		// The strip on that side is narrow, so the line goes between the poles.
		if p, least = 0.5, middle; order == 1 {
			residue = min(m.forward, strike)
		} else if k <= 0 {
			residue = -1
		}
	}
	term := func(u float64) complex128 { return logTerm(complex(p, u)) - complex(least, 0) }
	// Each panel holds about two waves, and they end where the rest is negligible.
	edges, rest := []float64{0}, math.Inf(1)
	for u, width := 0.0, min(math.Abs(p), math.Abs(p-pole), 1/m.deviation)/2; rest > 1e-16*edges[min(1, len(edges)-1)] && len(edges) < 20000; {
		here, next := term(u), term(u+width)
		u, rest = u+width, math.Exp(real(next))*min(width/max(real(here-next), 1e-300), 100*(u+width))
		edges, width = append(edges, u), width*min(1.5, 10/cmplx.Abs(next-here))
	}
	value, estimate = numeric.Integrate(func(u float64) float64 { return real(cmplx.Exp(term(u))) }, edges, 1e-14)
	scale := math.Exp(least) / math.Pi * math.Pow(m.forward, pole)
	rounding := 4e-16 * (10 + math.Abs(p*k) + math.Abs(least)) * max(math.Abs(value), edges[1])
	return residue + scale*value, scale*(estimate+rest+rounding) + 2e-16*math.Abs(residue)
}
