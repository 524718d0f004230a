package schemes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/corridor/corridor/internal/fault"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/montecarlo"
	"github.com/corridor/corridor/process"
)

const (
	// trialN is the largest fixed resolution that is cheap enough to try as it is.
	trialN = 256
	// trialTime ends the rare trial whose coarsest grid is already costly.
	trialTime = 2 * time.Second
	// trialCost ends it sooner, and at the same point on every machine, where the work is counted.
	trialCost = time.Second / 2
	// explanationCost bounds all the trials together, on a problem that is costly even to lay out.
	explanationCost = 3 * trialCost
)

// Explain adds to a refusal the name of the scheme that refused and the names of the
// built-in ones that take p. Some refuse only once they run, so each is given a trial at
// its coarsest resolution, and is left out unless that gives a value in short order. A
// scheme that is named may still fall short of the tolerance. Explain returns any other
// error as it is.
func Explain(err error, p corridor.Problem, s corridor.Scheme, o corridor.Options) error {
	return ExplainContext(context.Background(), err, p, s, o)
}

// ExplainContext is [Explain] with trials that end when the context does. It then returns the context's error.
func ExplainContext(ctx context.Context, err error, p corridor.Problem, s corridor.Scheme, o corridor.Options) error {
	if !fault.Declined(err) || errors.Is(err, cost.ErrSpent) || fault.Absent(s) {
		return err
	}
	// The trials are no part of the call that was refused, so its cap does not apply to them.
	ctx, _ = cost.Open(cost.Detach(ctx), explanationCost)
	explained := explain(ctx, err, p, s, o)
	return cmp.Or(ctx.Err(), explained)
}

func explain(ctx context.Context, err error, p corridor.Problem, s corridor.Scheme, o corridor.Options) error {
	if o.N <= trialN {
		if able := takers(ctx, p, o, s.Name()); able != "" {
			return fmt.Errorf("%s: %w; schemes that can: %s", s.Name(), err, able)
		}
	}
	if o.N > 0 {
		o.N = 0
		if able := takers(ctx, p, o, ""); able != "" {
			return fmt.Errorf("%s: %w; with a tolerance in place of n, schemes that can: %s", s.Name(), err, able)
		}
	}
	return fmt.Errorf("%s: %w; no other scheme was found that takes this problem", s.Name(), err)
}

// takers lists the convergent schemes that pass a trial, but for the one named.
func takers(ctx context.Context, p corridor.Problem, o corridor.Options, except string) string {
	var able []string
	for _, info := range List()[1:] {
		if !info.Approximate && info.Name != except && passesTrial(ctx, p, info.Scheme(), o) {
			able = append(able, info.Name)
		}
	}
	return strings.Join(able, ", ")
}

func passesTrial(ctx context.Context, p corridor.Problem, s corridor.Scheme, o corridor.Options) bool {
	ctx, cancel := context.WithTimeout(ctx, trialTime)
	defer cancel()
	ctx, account := cost.Open(ctx, trialCost)
	o.MaxCost = 0
	if _, simulated := s.(montecarlo.Scheme); simulated && o.N == 0 {
		cost.Bind(&o, account)
		if corridor.Check(p, s, o) != nil || volMayVanish(p) {
			return false
		}
		o = corridor.Options{N: trialN}
	}
	// A scheme that has one value does not refuse afterwards: it stops refining.
	o.MinN, o.MaxN = 0, 1
	_, err := corridor.Solve(ctx, p, s, o)
	return err == nil || errors.Is(err, corridor.ErrTolerance)
}

// volMayVanish reports a point within reach of a rare path at which the vol fails. One such
// path among millions ends a simulation, and a short trial would not meet it.
func volMayVanish(p corridor.Problem) bool {
	if !p.Model.Dynamics().Vol.ReadsX() {
		return false
	}
	if math.IsInf(p.Horizon, 1) {
		return true
	}
	unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
	if err != nil {
		return true
	}
	walled := len(p.Dates) == 0 && !p.KnockIn && p.Watches(0) && p.Watches(p.Horizon)
	for _, t := range numeric.Even(0, p.Horizon, 4)[1:] {
		reach := 7*math.Sqrt(t) + math.Abs(unit.Drift(t, 0))*t
		lo, hi := -reach, reach
		if lower, upper := p.Boundaries(t); walled {
			lo, hi = max(lo, unit.ToUnit(t, lower)), min(hi, unit.ToUnit(t, upper))
		}
		if math.IsNaN(unit.FromUnit(t, lo) + unit.FromUnit(t, hi)) {
			return true
		}
	}
	return unit.Err() != nil
}
