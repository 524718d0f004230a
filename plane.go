package corridor

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/march"
	"github.com/corridor/corridor/kernel"
)

// Plane is the value at t = 0 over the starts of both factors.
type Plane struct {
	// Factor is the key of the second factor's start: "variance" or "rate".
	Factor string
	// Values[j][i] is the value from Z[j] and X[i]. Both are evenly spaced.
	X, Z   []float64
	Values [][]float64
	// ErrorEstimate is the largest change at the last refinement, over max(1, |value|). It aims at 100·Tol, and is NaN at a fixed n.
	ErrorEstimate float64
}

// SolvePlane covers the likely values of both factors, as far as the boundaries, in one solve.
// If the error matches [ErrTolerance], the Plane is the best that was found within o.MaxCost.
func SolvePlane(ctx context.Context, p Problem, s Scheme, o Options) (Plane, error) {
	ctx, o, account := o.open(ctx)
	plane, err := solvePlane(ctx, p, s, o)
	if err = account.Verdict(err, err == nil); !usable(err) {
		return Plane{}, err
	}
	return plane, err
}

func solvePlane(ctx context.Context, p Problem, s Scheme, o Options) (Plane, error) {
	if err := cmp.Or(p.Validate(), needScheme(s)); err != nil {
		return Plane{}, err
	}
	side, _ := p.knockedAtStart()
	if f := p.Features(); !f.Has(kernel.StochasticVariance|kernel.ShortRate) || f.Has(kernel.Endless|kernel.RandomStart) || p.KnockIn && p.bermudan() || side != "" {
		return Plane{}, fault.Unsupported("the value over both factors needs a second factor, a horizon and one start inside, and no knock-in with exercise")
	}
	lowered, err := p.Until(p.Horizon).lower(o)
	o = Options{Tol: o.Tol, N: o.N, MinN: o.MinN, MaxN: o.MaxN, MaxCost: o.MaxCost, Surface: true}
	o.plane = new(march.Plane)
	if err == nil {
		o.starts, err = march.PlaneStarts(&lowered)
	}
	if err != nil {
		return Plane{}, err
	}
	if !p.KnockIn {
		_, err = run(ctx, p, s, o)
		return Plane(*o.plane), err
	}
	_, err = run(ctx, p.knockedOut(), s, o)
	out := *o.plane
	if _, plainErr := run(ctx, p.Plain(), s, o); cmp.Or(err, plainErr) != nil {
		return Plane{}, cmp.Or(err, plainErr)
	}
	for j, row := range o.plane.Values {
		floats.Sub(row, out.Values[j])
	}
	o.plane.ErrorEstimate += out.ErrorEstimate
	return Plane(*o.plane), nil
}
