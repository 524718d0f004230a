package march

import (
	"context"
	"fmt"
	"math"

	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

// Marches are those of one solve.
type Marches struct {
	Value *Valuation
	// These are nil unless they were asked for.
	surface *Surfacing
	laws    *Following
}

// NewMarches lays the first equation of each, or says why the kernel cannot take it.
func NewMarches(method kernel.Kernel, r *equation.Reduced, o Goal, surface, laws bool) (m *Marches, err error) {
	if m = new(Marches); r.Second != nil && (surface || laws) {
		return m, fault.Unsupported("with a second factor it gives the value over both factors and the chances at chosen times, but no surface in t or density")
	}
	m.Value, err = NewValuation(method, r, o)
	m.Value.forecasts = true
	if err == nil && surface {
		m.surface, err = NewSurfacing(method, r, o)
	}
	if err == nil && laws {
		m.laws, err = NewFollowing(method, r, o)
	}
	return m, err
}

// Solve runs them all. The value carries the warnings about the others.
func (m *Marches) Solve(ctx context.Context) (value Result, surface *Surface, laws *Laws, err error) {
	o := m.Value.options
	// At a fixed n what is kept comes first, since it may not fit.
	if m.surface != nil && o.N > 0 {
		surface, err = m.surface.Solve(ctx, Result{})
	}
	if err == nil && m.laws != nil && o.N > 0 {
		laws, err = m.laws.Solve(ctx)
	}
	if err == nil {
		value, err = m.Value.Solve(ctx)
	}
	if err == nil && m.surface != nil && o.N == 0 {
		if surface, err = m.surface.Solve(ctx, value); err == nil {
			value.judge("the surface", surface.ErrorEstimate, o)
		}
	}
	if err == nil && m.laws != nil && o.N == 0 {
		if laws, err = m.laws.Solve(ctx); err == nil {
			value.judge("the exit laws", laws.ErrorEstimate, o)
		}
	}
	return value, surface, laws, err
}

func (r *Result) judge(what string, estimate float64, o Goal) {
	if o.Tol > 0 && math.IsNaN(estimate) {
		r.Warnings = append(r.Warnings, "the error of "+what+" is unknown, since a second march would take too long")
	} else if estimate > Slack*o.Tol {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s settled only to %.1e", what, estimate))
	}
}
