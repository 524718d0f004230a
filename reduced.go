package corridor

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// reduced is a knock-out in one factor with unit diffusion, before its domain is cut. All
// the equations of a solve share one.
type reduced struct {
	problem  Problem
	unit     *process.Unit
	external bool       // y is the trigger asset, not the one that the payoff reads
	paid     [2]fn.Func // the rebate on each side
	// logDiscount covers all discounting that does not depend on the state.
	logDiscount func(t float64) float64

	dates         []float64 // those in the window
	breaks, knots []float64 // of every function of time; see [fn.Shape]
	onset         float64   // before which an unbounded coefficient is frozen
	survey        *domain.Survey
	// lock guards what a finished solve has left to be read, since the unit caches its chart.
	lock *sync.Mutex
}

// reduce examines a knock-out in one factor, or with a trigger asset.
func reduce(p Problem) (*reduced, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if _, ok := p.Model.(process.GBMVasicek); ok {
		return nil, fault.Unsupported("it cannot take a stochastic short rate (gbm-vasicek)")
	}
	if p.Occupation != nil {
		return nil, fault.Unsupported("it cannot take a payoff in the occupation time tau")
	}
	if side, _ := p.knockedAtStart(); p.KnockIn || side != "" {
		return nil, fault.Unsupported("an equation describes a knock-out that starts inside; call Solve")
	}
	r := &reduced{external: p.Trigger != nil, lock: new(sync.Mutex)}
	var err error
	if p, err = p.OnTrigger(); err != nil {
		return nil, err
	}
	p.Payoff = p.Payoff.Or(1)
	if r.unit, err = newUnit(p); err != nil {
		return nil, err
	}
	r.problem, r.logDiscount = p, r.unit.LogDiscounter(p.Potential)
	r.paid[0], r.paid[1] = p.Rebates()
	r.collectDates()
	if err := cmp.Or(r.unit.Err(), r.scanTime()); err != nil {
		return nil, err
	}
	r.survey, err = domain.NewSurvey(r.toSurvey())
	return r, err
}

func newUnit(p Problem) (*process.Unit, error) { return process.NewUnit(p.Model, p.Start, p.Horizon) }

func (r *reduced) discount(t float64) float64 { return math.Exp(r.logDiscount(t)) }

func (r *reduced) bounded() bool { return r.problem.Lower.IsSet() || r.problem.Upper.IsSet() }

func (r *reduced) collectDates() {
	p := r.problem
	if !r.bounded() {
		return
	}
	r.dates = make([]float64, 0, len(p.Dates))
	for _, t := range p.Dates {
		if t > p.Horizon*(1-roundoff) {
			t = p.Horizon
		}
		if p.Watches(t) {
			r.dates = append(r.dates, t)
		}
	}
}

// scanTime collects the times at which something is not smooth, and the knots.
func (r *reduced) scanTime() error {
	p, w := r.problem, r.problem.Monitored()
	r.breaks, r.knots = r.unit.Times()
	r.onset = r.unit.Onset()
	var failure fault.Latch
	scan := func(key string, f fn.Func, from, to float64) fn.Shape {
		shape := r.unit.ScanTime(f, from, to)
		r.breaks, r.knots = append(r.breaks, shape.Breaks...), append(r.knots, shape.Knots...)
		if shape.Irregular {
			failure.Fail(fault.Invalid(key, "is too irregular in t to resolve; simplify it"))
		}
		return shape
	}
	unbounded := scan("potential", p.Potential, 0, p.Horizon).Unbounded
	unbounded = scan("potential_imag", p.PotentialImag, 0, p.Horizon).Unbounded || unbounded
	if len(p.Dates) == 0 && r.bounded() {
		r.breaks = append(r.breaks, w.From, w.To)
		scan("lower", p.Lower, w.From, w.To)
		scan("upper", p.Upper, w.From, w.To)
		scan("rebate", r.paid[0], w.From, w.To)
		scan("rebate", r.paid[1], w.From, w.To)
	}
	if r.knots = numeric.Edges(0, p.Horizon, r.knots); unbounded || r.onset > 0 {
		r.onset = r.knots[1]
	}
	return failure.Err()
}

func (r *reduced) toSurvey() domain.Problem {
	p, w := r.problem, r.problem.Monitored()
	q := domain.Problem{Unit: r.unit, Start: p.Start, Horizon: p.Horizon, Payoff: p.Payoff, Potential: p.Potential,
		LogDiscount: r.logDiscount, Dates: r.dates, From: w.From, To: min(w.To*(1+roundoff), p.Horizon), Knots: r.knots}
	if len(p.Dates) == 0 || len(r.dates) > 0 {
		q.Curves, q.Rebates = [2]fn.Func{p.Lower, p.Upper}, r.paid
	}
	if m, ok := p.Model.(process.Diffusion); ok {
		q.Drift, q.Vol = m.Drift, m.Vol.Or(1)
	}
	return q
}

// paying returns the same process between the same boundaries with another payoff and
// other rebates, and with no potential or discounting.
func (r *reduced) paying(payoff, onLower, onUpper float64) (*reduced, error) {
	q, p := *r, &r.problem
	q.paid, q.logDiscount = [2]fn.Func{fn.Const(onLower), fn.Const(onUpper)}, func(float64) float64 { return 0 }
	q.problem = Problem{Model: p.Model, Start: p.Start, Horizon: p.Horizon, Payoff: fn.Const(payoff),
		Lower: p.Lower, Upper: p.Upper, Dates: p.Dates, Window: p.Window}
	err := q.scanTime()
	if err == nil {
		q.survey, err = domain.NewSurvey(q.toSurvey())
	}
	return &q, err
}

// until returns p ended early, at a time after its first date or the opening of its window.
func (p Problem) until(t float64) Problem {
	if p.Window != (Window{}) {
		p.Window.To = min(p.Window.To, t)
	}
	p.Horizon, p.Dates = t, p.Dates[:numeric.Above(p.Dates, t*(1+4*roundoff))]
	return p
}

// edgeNudge is the least share of itself by which a start moves, which leaves room for a cut.
const edgeNudge = 3e-13

// offEdge moves a start that lies on a singular point, from which the drift carries the
// process away, by too little to change the value.
func (p Problem) offEdge() Problem {
	m, ok := p.Model.(process.Diffusion)
	if !ok {
		return p
	}
	t, vol := 1e-6*p.Horizon, m.Vol.Or(1)
	pole := !fault.Finite(m.Drift.At(t, p.Start))
	if !pole && (vol.At(t, p.Start) != 0 || m.Drift.At(t, p.Start) == 0) {
		return p
	}
	directions := []float64{1, -1}
	if !pole {
		directions = []float64{math.Copysign(1, m.Drift.At(t, p.Start))}
	}
	for _, direction := range directions {
		for _, gap := range slices.Concat(numeric.Toward(0, 1e-6, 0.01, 40), []float64{0}) {
			x := p.Start + direction*max(gap, edgeNudge*math.Abs(p.Start))
			d, sigma, drift := math.Abs(x-p.Start), vol.At(t, x), math.Abs(m.Drift.At(t, x))
			// The process would have covered that distance in next to no time.
			if sigma > 0 && fault.Finite(drift) && (min(d*d/(sigma*sigma), d/drift) < 1e-14*p.Horizon || gap == 0) {
				p.Start = x
				return p
			}
		}
	}
	return p
}

// startsOnEdge reports a start at which a vol in x vanishes.
func (p Problem) startsOnEdge() bool {
	m, ok := p.Model.(process.Diffusion)
	return ok && m.Vol.ReadsX() && m.Vol.At(p.Horizon/2, p.Start) == 0
}

func (r *reduced) isDate(t float64) bool {
	_, found := slices.BinarySearch(r.dates, t)
	return found
}
