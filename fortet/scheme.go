// Package fortet solves the integral equation of first passage (Fortet 1943), in one
// factor and, for a Vasicek short rate, in two (Bernard and others 2008).
//
// With Options.N it runs the classical recursion on n time steps, which has order 1
// and takes one boundary. With a tolerance it writes the value as a single-layer
// potential on the boundaries and collocates that equation with polynomials in √(T − t)
// and in the short rate, which converges faster than any power and takes two.
package fortet

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/refine"
)

// Scheme is the integral-equation method. It has no settings.
type Scheme struct{}

// Name implements [corridor.Scheme].
func (Scheme) Name() string { return "fortet" }

// The recursion costs n² in one factor and n³ in two.
const (
	maxStepsOneFactor  = 1 << 15
	maxStepsTwoFactors = 512
)

// Prepare implements [corridor.Scheme].
func (s Scheme) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	m, err := newModel(p, o)
	if err != nil {
		return nil, err
	}
	limit := maxStepsOneFactor
	if m.rateSpread > 0 {
		limit = maxStepsTwoFactors
	}
	switch {
	case o.N > limit:
		return nil, fault.Unsupported("its recursion takes at most n = %d here", limit)
	case o.N > 0 && len(m.walls) > 1:
		return nil, fault.Unsupported("its recursion at a fixed n takes one boundary; ask for a tolerance instead")
	}
	return func(ctx context.Context) (corridor.Result, error) {
		result := corridor.Result{Scheme: s.Name(), N: o.N, ErrorEstimate: math.NaN()}
		var err error
		switch {
		case len(m.walls) == 0:
			result.Value, result.ErrorEstimate = m.unwatched.Value, m.unwatched.Estimate
		case o.N > 0:
			result.Value, err = m.recursion(ctx, o.N)
		default:
			err = m.refine(ctx, o, &result)
		}
		return result, cmp.Or(m.err(), err)
	}, nil
}

func (m *model) refine(ctx context.Context, o corridor.Options, result *corridor.Result) error {
	table := refine.Sequence{Law: refine.Law{Gain: 100}}
	if r := m.short; r != nil && (r.Reversion*m.end > 2 || r.Vol*m.end > m.vol/2) {
		table.Gain = 2 // the rate has a time scale of its own, which coarse levels miss together
		if r.Vol*m.end > 1.5*m.vol {
			table.Gain = 1 // and it outweighs the vol, so that the layer is far from a polynomial in it
		}
	}
	for level := range 7 {
		c := newCollocation(m, level)
		if level > 2 && c.work() > 4e9 || o.MaxN > 0 && level > 0 && c.points() > o.MaxN {
			break
		}
		value, err := c.solve(ctx)
		if level > 0 && errors.Is(err, cost.ErrSpent) {
			break
		}
		if err != nil {
			return err
		}
		table.Add(c.points(), value)
		noise := c.noise()
		result.Value, result.N, result.ErrorEstimate = value, c.points(), table.Estimate(noise)
		result.Refinements = append(result.Refinements, corridor.Refinement{N: result.N, Value: value})
		if (o.Allows(result.ErrorEstimate, value) || table.Stalled(noise)) && result.N >= o.MinN {
			break
		}
	}
	return nil
}
