package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/parallel"
	"github.com/corridor/corridor/internal/version"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/schemes"
)

// Run solves p by each scheme at each n. A run that fails is a gap in its series; an
// error is returned only for invalid input, cancellation, or if no run succeeds. With the
// error of a cancellation come the runs that had finished, if there are any.
func Run(ctx context.Context, p corridor.Problem, c Config) (*Study, error) {
	ctx = cmp.Or(ctx, context.Background())
	if err := c.complete(p); err != nil {
		return nil, err
	}
	r := &runner{ctx: ctx, subject: subject{p, c.Quantity, c.MaxCost}, Config: c}
	resolutions := make([][]int, len(c.Schemes))
	for i, scheme := range c.Schemes {
		resolutions[i] = r.resolutions(scheme)
		r.total += len(resolutions[i])
	}
	r.advance(0)
	if err := r.findReferences(); err != nil {
		return nil, err
	}
	s := &Study{FormatVersion: FormatVersion, Version: version.String(), Title: p.Title, Quantity: c.Quantity}
	if r.truth != nil {
		s.Reference = &r.truth.Reference
	}
	outcomes := r.runAll(resolutions)
	for i, scheme := range c.Schemes {
		if runs := r.collect(scheme, outcomes[i]); len(runs) > 0 {
			s.Series = append(s.Series, r.series(scheme, runs))
		}
	}
	if err := r.invalid.Err(); err != nil || r.successes == 0 {
		return nil, cmp.Or(ctx.Err(), err, r.refusal.Err())
	}
	s.Interrupted = ctx.Err() != nil
	return s, ctx.Err()
}

type runner struct {
	ctx     context.Context
	subject subject
	Config
	truth   *truth
	surface surfaceReference

	reporting              sync.Mutex
	done, total, successes int
	invalid, refusal       fault.Latch
}

func (r *runner) advance(runs int) {
	r.reporting.Lock()
	defer r.reporting.Unlock()
	if r.done += runs; r.Progress != nil {
		r.Progress(r.done, r.total)
	}
}

func (r *runner) findReferences() error {
	if r.Reference != nil {
		r.truth = &truth{Reference: Reference{Number(real(*r.Reference)), Number(imag(*r.Reference)), "user", missing}}
	} else if !r.Differences {
		r.truth = r.subject.truth(r.ctx)
	}
	if r.Surface {
		o := corridor.Options{Tol: 1e-10, Surface: true, MaxCost: r.MaxCost}
		result, err := corridor.Solve(r.ctx, r.subject.Problem, schemes.Auto{}, o)
		if r.surface = (surfaceReference{result, r.subject.Dates}); result.Surface == nil {
			return fmt.Errorf("no reference surface: %w", err)
		}
	}
	return nil
}

// resolutions returns a range of n in which the scheme's convergence shows.
func (r *runner) resolutions(s corridor.Scheme) (ns []int) {
	name, dates := method(s.Name()), len(r.subject.Dates)
	_, random := simulation(s)
	switch {
	case len(r.N) > 0:
		return r.N
	case random:
		return grid.Doubling(1<<6, 1<<13)
	case name == "spectral":
		return []int{2, 3, 4, 6, 8, 12, 16}
	case name == "fdm" && r.subject.Features().Has(kernel.StochasticVariance|kernel.ShortRate):
		return grid.Doubling(8, 128>>min(dates/4, 1))
	case name == "fourier":
		return []int{3, 4, 5, 6, 8, 10, 12, 14}
	case name == "fortet":
		return grid.Doubling(8, 128)
	case isTree(s):
		// Only close resolutions show a sawtooth and its peaks.
		finest := max(64, 4096/float64(max(1, dates)))
		for eighths := 64.0; eighths >= 0; eighths-- {
			ns = append(ns, int(max(1, math.Round(finest*math.Exp2(-eighths/8)))))
		}
		return slices.Compact(ns)
	case dates == 0:
		return grid.Doubling(8, 512)
	case name == "fgt" || name == "markovchain":
		// Where n counts nodes, all the digits come within a narrow range.
		result, _ := corridor.Solve(r.ctx, r.subject.Problem, s, corridor.Options{Tol: 1e-6, MaxCost: r.MaxCost})
		if k := len(result.Refinements); k > 1 && result.N < 2*result.Refinements[k-2].N {
			for share := 4; share <= 12; share++ {
				ns = append(ns, result.N*share/10)
			}
			return ns
		}
	}
	return grid.Doubling(4, 128)
}

// run is one point of a series before its error is known.
type run struct {
	Point
	// results has one for each replicate, and none if the run failed.
	results []corridor.Result
}

// outcome is a run that may not have been made.
type outcome struct {
	run
	err  error
	made bool
}

// runAll stops early if the study is cancelled or turns out invalid. A long study takes two runs
// at a time, and no more, so that they hardly disturb each other's times.
func (r *runner) runAll(resolutions [][]int) [][]outcome {
	outcomes := make([][]outcome, len(resolutions))
	var places [][2]int
	for i, ns := range resolutions {
		outcomes[i] = make([]outcome, len(ns))
		for k := range ns {
			places = append(places, [2]int{i, k})
		}
	}
	var invalid atomic.Bool
	parallel.IfSlow(len(places), 50*time.Millisecond, func(place int) {
		if i, k := places[place][0], places[place][1]; !invalid.Load() && r.ctx.Err() == nil {
			next, err := r.run(r.Schemes[i], resolutions[i][k])
			if outcomes[i][k] = (outcome{next, err, err == nil || r.ctx.Err() == nil}); isInvalid(err) {
				invalid.Store(true)
			} else if outcomes[i][k].made {
				r.advance(1)
			}
		}
	})
	return outcomes
}

// isInvalid reports a mistake in the problem, which no other n would mend.
func isInvalid(err error) bool {
	f, ok := errors.AsType[*fault.Error](err)
	return ok && f.Kind == corridor.ErrInvalid && f.Key != "n"
}

func (r *runner) collect(s corridor.Scheme, outcomes []outcome) (runs []run) {
	for _, next := range outcomes {
		switch {
		case !next.made:
			continue
		case isInvalid(next.err):
			r.invalid.Fail(next.err)
			return runs
		case next.err != nil:
			r.refusal.Fail(fmt.Errorf("%s: %w", s.Name(), next.err))
			next.Failure = next.err.Error()
		default:
			r.successes++
		}
		if len(runs) == 0 || runs[len(runs)-1].N < next.N {
			runs = append(runs, next.run)
		}
	}
	return runs
}

func (r *runner) run(s corridor.Scheme, n int) (run, error) {
	point, o := Point{n, missing, missing, missing, missing, missing, missing, missing, ""}, corridor.Options{N: n}
	result, err := r.subject.solve(r.ctx, s, o)
	if err != nil {
		return run{Point: point}, err
	}
	results := []corridor.Result{result}
	if random, ok := simulation(s); ok {
		if results, err = r.replicate(random, n); err != nil {
			return run{Point: point}, err
		}
	}
	point.N, point.Value, point.Imag = max(n, result.N), Number(result.Value), Number(result.Imag)
	point.Seconds = Number(r.fastest(s, o, result.Elapsed).Seconds())
	if own := method(result.Scheme) == method(r.surface.Scheme); r.Surface && !(own && n >= r.surface.N) {
		o := corridor.Options{N: n, Surface: true, MaxCost: r.MaxCost}
		if kept, err := corridor.Solve(r.ctx, r.subject.Problem, s, o); err == nil {
			point.MaxError, point.RMSError = r.surface.norms(kept.Surface)
		}
	}
	return run{point, results}, nil
}

// replicate gives each n seeds of its own, since the interval of a fit presumes independent errors.
func (r *runner) replicate(s Simulation, n int) ([]corridor.Result, error) {
	results, failures := make([]corridor.Result, r.Replicates), make([]error, r.Replicates)
	parallel.Each(r.Replicates, 0, func(i int) {
		results[i], failures[i] = r.subject.solve(r.ctx, s.Replicate(uint64(n)*maxReplicates+uint64(i)), corridor.Options{N: n})
	})
	return results, cmp.Or(failures...)
}

// fastest returns the best time of three runs, or of up to seven short ones. A run of several
// seconds is not repeated.
func (r *runner) fastest(s corridor.Scheme, o corridor.Options, first time.Duration) time.Duration {
	best := first
	for spent, runs := first, 1; best < 3*time.Second && (runs < 3 || runs < 7 && spent < 20*time.Millisecond); runs++ {
		again, err := r.subject.solve(r.ctx, s, o)
		if err != nil {
			break
		}
		best, spent = min(best, again.Elapsed), spent+again.Elapsed
	}
	return best
}
