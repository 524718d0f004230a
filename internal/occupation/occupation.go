// Package occupation values a payoff in the time spent on one side of a level, by any scheme that takes a complex step potential.
// That potential gives the Laplace transform of the time. The payoff is written as a sum of exponentials in it, each a solve.
package occupation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/march"
	"github.com/corridor/corridor/kernel"
)

// Plan is a payoff taken apart.
type Plan struct {
	method kernel.Kernel
	goal   march.Goal
	// bare is the problem with nothing paid, and others values its rebates and its running reward.
	bare   equation.Problem
	others *march.Valuation
	level  float64
	above  bool
	parts  []part
}

type part struct {
	payoff fn.Func
	edges  []edge
	rest   func(tau float64) float64
}

// NewPlan takes a problem whose payoff reads the time spent below a level, or above it. It says why the kernel cannot, if so.
func NewPlan(method kernel.Kernel, p equation.Problem, level float64, above bool, goal march.Goal) (*Plan, error) {
	if !p.PotentialImag.IsZero() || p.External || p.American || len(p.ExerciseDates) > 0 {
		return nil, fault.Unsupported("it cannot take %v together with a complex potential, a trigger asset or early exercise", kernel.Occupation)
	}
	goal.LocalTol = 0
	payoff, inside := p.Payoff, [2]float64{math.Inf(-1), math.Inf(1)}
	if len(p.Dates) == 0 && p.Watches(p.Horizon) {
		inside[0], inside[1] = p.Boundaries(p.Horizon)
	}
	p.Payoff = fn.Const(0)
	plan := &Plan{method: method, goal: goal, bare: p, level: level, above: above}
	plan.bare.Rebates, plan.bare.Running = [2]fn.Func{}, fn.Func{}
	_, refusal := plan.valuation(plan.stepped(fn.Const(1), 1+1i, false), goal.Tol, false)
	others, err := plan.valuation(p, goal.Tol/10, goal.Relative)
	if plan.others = others; refusal != nil || err != nil {
		return nil, cmp.Or(err, fmt.Errorf("%w, which %v needs", refusal, kernel.Occupation))
	}
	// The paths that never meet the level spend none of the time, or all.
	var atoms []float64
	for _, counted := range [2]bool{false, true} {
		if p.Origin != nil || p.Start != level && (p.Start > level == above) == counted {
			atoms = append(atoms, map[bool]float64{true: p.Horizon}[counted])
		}
	}
	products, err := separate(payoff, others.Unit, p.Horizon, inside, atoms)
	for _, product := range products {
		edges, rest, failure := product.peel(p.Horizon)
		if failure != nil {
			return nil, failure
		} else if _, miss := waves(rest, p.Horizon, 1e-5); !(miss <= 1e-5) {
			return nil, errRough()
		}
		plan.parts = append(plan.parts, part{product.payoff, edges, rest})
	}
	return plan, cmp.Or(others.Unit.Err(), err)
}

func (p *Plan) valuation(q equation.Problem, tol float64, relative bool) (*march.Valuation, error) {
	r, err := equation.Reduce(q)
	if err != nil {
		return nil, err
	} else if p.goal.N > 0 {
		tol = 0
	}
	return march.NewValuation(p.method, r, march.Goal{Tol: tol, Relative: relative, N: p.goal.N})
}

// stepped returns the problem that pays a payoff, under a further potential on the side that counts or, with other, on the other side.
func (p *Plan) stepped(payoff fn.Func, rate complex128, other bool) equation.Problem {
	step := func(base fn.Func, height float64) fn.Func {
		if height == 0 {
			return base
		}
		at := func(t, x float64) float64 {
			if (x > p.level) == (p.above != other) {
				return base.At(t, x) + height
			}
			return base.At(t, x)
		}
		sum := fn.OfTX(at)
		if !base.ReadsT() {
			sum = fn.OfX(func(x float64) float64 { return at(0, x) })
		}
		return sum.WithSwitches(func(_, x float64) float64 { return x - p.level })
	}
	q := p.bare
	q.Payoff, q.Potential, q.PotentialImag = payoff, step(q.Potential, real(rate)), step(fn.Func{}, imag(rate))
	return q
}

// Solve returns the value, with a resolution only if that was fixed.
func (p *Plan) Solve(ctx context.Context) (march.Result, error) {
	others, err := p.others.Solve(ctx)
	if err != nil {
		return march.Result{}, err
	}
	value, estimate, err := p.solvePayoff(ctx, others.Value)
	return march.Result{Value: others.Value + value, ErrorEstimate: others.ErrorEstimate + estimate, N: p.goal.N}, err
}

// solvePayoff is given the value of all else that is paid, for the scale.
func (p *Plan) solvePayoff(ctx context.Context, others float64) (value, estimate float64, err error) {
	goal := p.goal
	sums, guess := make([]summation, len(p.parts)), math.Abs(others)
	for i, part := range p.parts {
		sums[i] = summation{plan: p, part: part, ctx: ctx, size: 1}
		// The value without the time gives the scale of all the others, if it has any digits.
		for tries := 0; tries == 0 || tries < 4 && goal.Relative && sums[i].size > 0 && sums[i].doubt > sums[i].size/10; tries++ {
			plain, miss := sums[i].transform(term{}, false, 1e-5*sums[i].size)
			if goal.N > 0 {
				miss = 0 // there is no estimate
			}
			sums[i].size, sums[i].doubt = goal.Scale(cmplx.Abs(plain)+miss), miss
		}
		guess += sums[i].size / 4
	}
	goal.Tol = cmp.Or(goal.Tol, 1e-8)
	for tries := 0; tries < 3 && (tries == 0 || !goal.Allows(estimate, value+others) && goal.Scale(value+others) < guess/2); tries++ {
		if tries > 0 {
			guess = goal.Scale(value+others) / 2
		}
		value, estimate = 0, 0
		for i := range sums {
			s := &sums[i]
			share := max(goal.Tol*goal.Scale(guess)/float64(len(sums)*(1+len(s.edges))), 1e-12*s.size)
			if s.size > 0 {
				part, miss := s.total(share, goal.N > 0)
				value, estimate = value+part, estimate+miss
			}
			if err = s.failure.Err(); err != nil {
				return 0, 0, err
			}
		}
	}
	return value, estimate, nil
}

// summation values one part.
type summation struct {
	part
	plan        *Plan
	ctx         context.Context
	size, doubt float64 // of its value without the time
	failure     fault.Latch
}

// transform returns the mean of the payoff times the exponential of a term, to within about tol.
func (s *summation) transform(t term, other bool, tol float64) (value complex128, estimate float64) {
	if s.failure.Err() != nil {
		return 0, 0
	}
	size := s.size
	v, err := s.plan.valuation(s.plan.stepped(s.payoff.Then(func(paid float64) float64 { return paid / size }), t.rate, other), min(max(tol/size, 1e-13), 1e-3), false)
	var result march.Result
	if err == nil {
		v.Share(10)
		result, err = v.Solve(s.ctx)
	}
	s.failure.Fail(err)
	return complex(result.Value*size, result.Imag*size), result.ErrorEstimate * size
}

// total allows the given error to the rest, and to each edge.
func (s *summation) total(tol float64, once bool) (value, estimate float64) {
	terms, miss := waves(s.rest, s.plan.bare.Horizon, max(tol/s.size/20, 2e-13))
	estimate = 2 * miss * s.size
	for _, t := range terms {
		mean, doubt := s.transform(t, false, tol/(2*float64(len(terms))*cmplx.Abs(t.weight)))
		value, estimate = value+real(t.weight*mean), estimate+cmplx.Abs(t.weight)*doubt
	}
	for _, e := range s.edges {
		part, miss := s.invert(e, tol, once)
		value, estimate = value+part, estimate+miss
	}
	return value, estimate
}

// invert sums the series of an edge, with more terms until two filters agree.
func (s *summation) invert(e edge, tol float64, once bool) (value, estimate float64) {
	aliased := 2 * s.size * e.size(1+periods)
	damping := max(math.Log(10*aliased/tol), 6)
	var values, doubts []float64
	filtered := func(count int) (sum, doubt float64) {
		factors := filter(count)
		for j := len(values); j < count; j++ {
			t := e.term(j, damping)
			// The shares sum to 1, however long the series becomes.
			share := 30 / float64((j+30)*(j+31))
			mean, miss := s.transform(t, e.other, share*tol/cmplx.Abs(t.weight))
			values, doubts = append(values, real(t.weight*mean)), append(doubts, cmplx.Abs(t.weight)*miss)
		}
		for j, factor := range factors {
			sum, doubt = sum+factor*values[j], doubt+factor*doubts[j]
		}
		return sum, doubt
	}
	for count := int(1.5*damping) + 4; ; count += count / 3 {
		value, doubt := filtered(count)
		shorter, _ := filtered(count - 1)
		shortest, _ := filtered(count * 6 / 7)
		change := max(math.Abs(value-shorter), math.Abs(value-shortest))
		if once || change <= max(tol/4, doubt) || count > 350 || s.failure.Err() != nil {
			return value, change + doubt + aliased*math.Exp(-damping)
		}
	}
}
