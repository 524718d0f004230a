package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/idle"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
)

// Request says how to solve each problem.
type Request struct {
	// Scheme is schemes.Auto{} if nil.
	Scheme  corridor.Scheme
	Options corridor.Options
	// Greeks asks for the five Greeks and the derivative in each parameter.
	Greeks bool
	// At, if not nil, asks for the laws at those times.
	At *[]float64
	// NoTiming reports 0 seconds, so that two runs give the same bytes.
	NoTiming bool
}

// Solve compiles and solves one problem. An error says where a bad key was set, or
// which schemes could take the problem.
func (q Request) Solve(ctx context.Context, spec problemfile.Spec) (r Record) {
	p, warnings, err := spec.Compile()
	if r.ID, r.Title, r.Err = spec.ID(), p.Title, err; err != nil {
		return r
	}
	ctx, account := cost.Open(ctx, q.Options.MaxCost)
	if fault.Absent(q.Scheme) {
		q.Scheme = schemes.Auto{}
	}
	if q.Greeks {
		began := time.Now()
		r.Greeks = new(greeks.Greeks)
		r.Result, *r.Greeks, r.Err = greeks.Solve(ctx, p, q.Scheme, q.Options)
		for _, name := range spec.Params() {
			if r.Solved() {
				q.differentiate(ctx, spec, name, &r)
			}
		}
		r.Result.Elapsed = time.Since(began)
	} else {
		r.Result, r.Err = corridor.Solve(ctx, p, q.Scheme, q.Options)
	}
	if q.At != nil && r.Solved() {
		began := time.Now()
		laws, err := corridor.LawsAt(ctx, p, *q.At, q.Scheme, q.Options)
		if r.Result.Elapsed += time.Since(began); err != nil {
			r.Err = err
		}
		if !errors.Is(err, cost.ErrSpent) {
			r.Laws = &laws
		}
	}
	// The cap covers the value, the Greeks, the derivatives in the parameters and the laws together.
	if r.Solved() || errors.Is(r.Err, cost.ErrSpent) && r.Result.Scheme != "" {
		r.Err = account.Verdict(r.Err, true)
		r.Result.Cost = account.Spent()
	}
	if warnings = append(warnings, idle.Settings(p, q.Scheme)...); q.Options.N > 0 && r.Solved() && r.Result.N == 0 && q.At == nil {
		warnings = append(warnings, "n has no effect, since the value comes from a formula")
	}
	q.Options.Laws = q.Options.Laws || r.Laws != nil
	r.Result.Warnings = append(warnings, r.Result.Warnings...)
	r.Err = schemes.ExplainContext(ctx, spec.Locate(r.Err), p, q.Scheme, q.Options)
	if q.NoTiming {
		r.Result.Elapsed = 0
	}
	return r
}

// differentiate adds the derivative in one parameter. One that has none, such as a
// number of dates, gets NaN and a warning.
func (q Request) differentiate(ctx context.Context, spec problemfile.Spec, name string, r *Record) {
	family, at, err := spec.Family("params." + name)
	var slope float64
	if err == nil {
		slope, _, err = greeks.Derivative(ctx, family, at, q.Scheme, q.Options)
	}
	if err != nil {
		slope, r.Err = math.NaN(), cmp.Or(ctx.Err(), r.Err)
		r.Result.Warnings = append(r.Result.Warnings, fmt.Sprintf("no derivative in params.%s: %v", name, err))
	}
	if r.Params == nil {
		r.Params = map[string]float64{}
	}
	r.Params[name] = slope
}
