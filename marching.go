package corridor

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/refine"
)

// Marching returns the scheme that marches the kernel over the grid, refining and
// extrapolating as its [Plan] says.
func Marching(kernel Kernel) Scheme { return marching{kernel} }

type marching struct{ Kernel }

// planned is an equation with the kernel's plan for it.
type planned struct {
	Kernel
	eq   *Equation
	plan Plan
}

func (s marching) planFor(eq *Equation, err error) (planned, error) {
	if err != nil {
		return planned{}, err
	}
	plan, err := s.Plan(eq)
	if eq.Err() != nil {
		err = eq.Err()
	}
	if err == nil && eq.Tol > 0 && len(plan.Levels) < 2 {
		err = fault.Unsupported("it would need more steps or nodes than its limit before its error could be judged")
	}
	return planned{s.Kernel, eq, plan}, err
}

func (s marching) Prepare(p Problem, o Options) (Job, error) {
	if (o.Surface || o.Laws) && p.Trigger != nil {
		return nil, fault.Unsupported("it cannot keep a surface or exit laws with a trigger asset")
	}
	value, err := s.planFor(newEquation(p, o, forValue))
	var surface, density planned
	if err == nil && o.Surface {
		surface, err = s.planFor(newEquation(p, o, forSurface))
	}
	if err == nil && o.Laws {
		density, err = s.planFor(forwardEquation(p, o))
	}
	return func(ctx context.Context) (Result, error) {
		result, err := value.solve(ctx, o)
		judge := func(what string, estimate float64) {
			if o.Tol > 0 && math.IsNaN(estimate) {
				result.Warnings = append(result.Warnings, "the error of "+what+" is unknown, since a second march would take too long")
			} else if estimate > slack*o.Tol {
				result.Warnings = append(result.Warnings, fmt.Sprintf("%s settled only to %.1e", what, estimate))
			}
		}
		if err == nil && o.Surface {
			if result.Surface, err = surface.solveSurface(ctx, o, result); err == nil {
				judge("the surface", result.Surface.ErrorEstimate)
			}
		}
		if err == nil && o.Laws {
			if result.Laws, err = density.solveLaws(ctx, o); err == nil {
				judge("the exit laws", result.Laws.ErrorEstimate)
			}
		}
		return result, err
	}, err
}

// climb runs visit at each level until it is satisfied or the next would cost more
// than the budget. Once there is a result, a level that is past a limit ends the climb
// without an error.
func (w planned) climb(o Options, budget float64, visit func(m *march) (enough bool, err error)) error {
	levels := w.plan.Levels
	if o.N > 0 {
		levels = []int{o.N}
	}
	previous := math.Inf(1)
	for i, n := range levels {
		if i > 0 && o.MaxN > 0 && n > o.MaxN {
			break
		}
		m := newMarch(w.eq, w.Kernel, w.plan, n)
		enough, err := visit(m)
		if i > 0 && errors.Is(err, ErrUnsupported) && w.eq.Err() == nil {
			break
		}
		if err != nil || enough && n >= o.MinN || m.work*max(2, m.work/previous) > budget && (i > 1 || m.work > marchLimit/20) {
			return err
		}
		previous = m.work
	}
	return nil
}

func (w planned) solve(ctx context.Context, o Options) (Result, error) {
	eq, result := w.eq, Result{Scheme: w.Name()}
	// The real and imaginary parts, then delta, gamma and theta.
	var tables [5]refine.Sequence
	for i := range tables {
		tables[i].Law = refine.Law{Powers: w.plan.Powers, Gain: w.plan.Gain}
	}
	err := w.climb(o, refinementBudget, func(m *march) (bool, error) {
		m.local = o.LocalTol > 0 && !eq.external
		layer, err := m.run(ctx)
		if err != nil {
			return false, err
		}
		re, im := layer.atStart()
		tables[0].Add(m.n, re)
		tables[1].Add(m.n, im)
		result.Value, result.Imag, result.N = tables[0].Best(), tables[1].Best(), m.n
		result.Refinements = append(result.Refinements, Refinement{m.n, result.Value})
		noise := 2e-16 * (20 + float64(m.steps)/4) * max(result.Abs(), 0.1)
		result.ErrorEstimate = tables[0].Estimate(noise) + tables[1].Estimate(0) + eq.cutError
		// A small value can meet the tolerance before it has two digits, when no law holds yet.
		if change := result.ErrorEstimate - noise - eq.cutError; change > max(result.Abs()/100, 100*noise) {
			result.ErrorEstimate += 9 * change
		}
		enough := o.Allows(result.ErrorEstimate, result.Abs())
		stalled := tables[0].Stalled(max(noise, eq.cutError/100)) && tables[1].Stalled(max(noise, eq.cutError/100))
		// No finer grid can make up for a cut that is too near.
		stalled = stalled || !o.Allows(eq.cutError, result.Abs()) && result.ErrorEstimate < 2*eq.cutError
		if m.local {
			d := layer.Derivatives(layer.Re, eq.beside())
			result.Local = refineLocal(tables[2:], m.n, eq.Local(complex(re, im), d[1], d[2]))
			settled := result.Local.ErrorEstimate <= o.LocalTol || stalled && len(result.Refinements) > 5
			enough, stalled = enough && settled, stalled && settled
		}
		return enough || stalled || !fault.Finite(result.Value), nil
	})
	if o.N > 0 {
		if result.ErrorEstimate = math.NaN(); result.Local != nil {
			result.Local.ErrorEstimate = math.NaN()
		}
	}
	if eq.cutError > max(o.Tol/10, 1e-12)*max(1, result.Abs()) {
		result.Warnings = append(result.Warnings, fmt.Sprintf("the domain had to be cut short, which may cost %.1e", eq.cutError))
	}
	return result, err
}

func (l *Layer) atStart() (re, im float64) {
	if len(l.Nodes) > 1 {
		return l.At(0)
	}
	if len(l.Im) > 0 {
		im = l.Im[0]
	}
	return l.Re[0], im
}

func refineLocal(tables []refine.Sequence, n int, local *Local) *Local {
	for i, v := range [...]*float64{&local.Delta, &local.Gamma, &local.Theta} {
		if i < 2 || !math.IsNaN(*v) {
			tables[i].Add(n, *v)
			*v = tables[i].Best()
			size := max(1, math.Abs(*v))
			local.ErrorEstimate = max(local.ErrorEstimate, tables[i].Estimate(1e-11*size)/size)
		}
	}
	return local
}
