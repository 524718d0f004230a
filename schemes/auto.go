package schemes

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/corridor/corridor/fourier"
	"github.com/corridor/corridor/premium"
	"github.com/corridor/corridor/stationary"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fgt"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/fortet"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/obstacle"
	"github.com/corridor/corridor/spectral"
)

// Auto solves with the scheme that is fastest for the kind of problem and the
// tolerance, and moves on to the next if that one falls short. The order comes from
// BenchmarkChoice. It never picks an approximation or Monte Carlo, and the result
// names the scheme that did the work.
type Auto struct{}

// Name implements [corridor.Scheme].
func (Auto) Name() string { return "auto" }

// attempt is a scheme to try. Where they are not 0, maxN and patience are the n and the cost beyond which
// the next would be faster.
type attempt struct {
	scheme   corridor.Scheme
	maxN     int
	patience time.Duration
}

// A first choice gets many times what it usually takes.
const (
	chainPatience   = 100 * time.Millisecond
	trackerPatience = time.Second
	// obstaclePatience is for each date and dividend.
	obstaclePatience = 100 * time.Millisecond
	// patiencePerLayout adds a multiple of what the call has cost so far. That is mostly the laying of legs,
	// and a problem with many of them is slow for every scheme.
	patiencePerLayout = 30
)

// errImpatient ends an attempt that has outlasted its patience.
var errImpatient = fault.Unsupported("its first choice would take long")

// postponed returns the attempts with the first again after the second, and then for as long as it takes.
func postponed(list []attempt) []attempt {
	again := list[0]
	again.patience = 0
	return slices.Insert(slices.Clone(list), min(2, len(list)), again)
}

// run does the job of the attempt.
func (a attempt) run(ctx context.Context, job corridor.Job, o corridor.Options) (corridor.Result, error) {
	if a.patience == 0 || o.N > 0 {
		return job(ctx)
	}
	call := cost.Of(ctx)
	ctx, own := cost.Open(ctx, a.patience+patiencePerLayout*call.Spent())
	result, err := job(ctx)
	if own.Err() != nil && call.Err() == nil && ctx.Err() == nil {
		return corridor.Result{}, errImpatient
	}
	return result, err
}

func attempts(p corridor.Problem, o corridor.Options) []attempt {
	if fault.Absent(p.Model) {
		return []attempt{{scheme: spectral.Scheme{}}} // which says what is missing
	}
	closed, elements, chain := attempt{scheme: analytic.Scheme{}}, attempt{scheme: spectral.Scheme{}}, attempt{scheme: markovchain.Scheme{}}
	features := p.Features()
	additive := !features.Has(kernel.StateDrift | kernel.StatePotential | kernel.StateRunning)
	events := features.Has(kernel.ExerciseDates | kernel.CashDividends)
	switch {
	case features&^kernel.WallRebates == kernel.ShortRate|kernel.Walls && o.LocalTol == 0 && !o.Surface && !o.Laws:
		return []attempt{closed, {scheme: fortet.Scheme{}}, elements}
	case features.Has(kernel.StochasticVariance | kernel.ShortRate):
		return []attempt{closed, elements}
	case features.Has(kernel.LevyJumps) && p.Model.Dynamics().Levy.Rate == 0:
		return []attempt{closed, {scheme: fourier.Scheme{}}}
	case features.Has(kernel.American):
		return americanAttempts(p, o)
	case features.Has(kernel.Jumps|kernel.LevyJumps) && (features.Has(kernel.Walls) || !additive && features.Has(kernel.LevyJumps)):
		return []attempt{closed, elements, {scheme: fdm.Scheme{}}, {scheme: fourier.Scheme{}}}
	case features.Has(kernel.LevyJumps):
		return []attempt{closed, {scheme: fourier.Scheme{}}, elements}
	case events && (features.Has(kernel.Jumps) || !features.Has(kernel.Walls) && (additive || exactSteps(p, o))):
		return []attempt{chain, elements, {scheme: fgt.Scheme{}}}
	case events:
		return []attempt{elements, chain, {scheme: fdm.Scheme{}}}
	case features.Has(kernel.Endless):
		if features.Has(kernel.Dates) && (additive || exactSteps(p, o)) || features.Has(kernel.Jumps) {
			return []attempt{{scheme: stationary.Scheme{}}, chain, elements}
		}
		return []attempt{{scheme: stationary.Scheme{}}, elements, chain}
	case features.Has(kernel.Jumps):
		return []attempt{closed, chain, {scheme: fourier.Scheme{}}, elements, {scheme: fgt.Scheme{}}}
	case features.Has(kernel.Occupation):
		return []attempt{closed, elements}
	case features.Has(kernel.Dates) && additive && veryMany(p, o):
		return []attempt{elements, chain}
	case features.Has(kernel.Dates) && (additive || exactSteps(p, o)) && !crowded(p):
		return []attempt{chain, elements}
	case features.Has(kernel.Walls) && additive && !features.Has(kernel.Mirrors|kernel.Running) && (o.Tol >= 1e-7 || o.Tol >= 1e-11 && !o.Relative && unchanging(p)) && o.LocalTol == 0 && !o.Surface && !o.Laws:
		return []attempt{closed, {chain.scheme, 256, chainPatience}, elements, {scheme: fdm.Scheme{}}}
	}
	return []attempt{closed, elements, chain, {scheme: fdm.Scheme{}}}
}

// Down to a tolerance of obstacleTol, obstacle can stand in for spectral. Beyond manyRestarts dates and dividends it
// is also faster, since spectral must find the exercise boundary afresh after each of them.
const (
	manyRestarts = 8
	obstacleTol  = 1e-7
)

// americanAttempts ends with the schemes that do not track the exercise boundary, and so cannot lose it.
func americanAttempts(p corridor.Problem, o corridor.Options) []attempt {
	integral, tracker := attempt{scheme: premium.Scheme{}}, attempt{scheme: spectral.Scheme{}}
	graded, even := attempt{scheme: obstacle.Scheme{}}, attempt{scheme: fdm.Scheme{}}
	restarts := len(p.Dates) + len(p.CashDividends)
	switch {
	case o.Tol < obstacleTol || o.LocalTol > 0 || o.Surface || o.Laws:
		return []attempt{integral, tracker, graded, even}
	case restarts > manyRestarts && !p.Features().Has(kernel.Jumps|kernel.LevyJumps):
		patience := time.Duration(restarts) * obstaclePatience
		return []attempt{integral, {scheme: graded.scheme, patience: patience}, tracker, even}
	}
	return []attempt{integral, {scheme: tracker.scheme, patience: trackerPatience}, graded, even}
}

// exactSteps reports a drift that is one straight line in x, for which the chain needs one step a date.
func exactSteps(p corridor.Problem, o corridor.Options) bool {
	d := p.Model.Dynamics()
	lines, _ := d.Drift.Lines(min(p.Horizon, 1e3))
	early, _ := d.Drift.Lines(min(p.Horizon, 1e3) / 3)
	return len(lines) == 1 && len(early) == 1 && !d.Vol.ReadsX() && !p.Features().Has(kernel.StatePotential|kernel.StateRunning) && o.N == 0 && !o.Surface && !o.Laws
}

// unchanging reports that nothing depends on time and no rebate is paid. Between walls, the chain's step is then exact.
func unchanging(p corridor.Problem) bool {
	d := p.Model.Dynamics()
	onLower, onUpper := p.Rebates()
	return onLower.IsZero() && onUpper.IsZero() && p.Running.IsZero() &&
		!slices.ContainsFunc([]fn.Func{d.Drift, d.Vol, d.Rate, d.Dividend, p.Lower, p.Upper, p.Potential}, fn.Func.ReadsT)
}

// veryMany reports so many even dates, with nothing that changes between them, that powers of one
// matrix are faster than taking them in turn.
func veryMany(p corridor.Problem, o corridor.Options) bool {
	n, d := len(p.Dates), p.Model.Dynamics()
	if n < 1200 || o.N > 0 || o.Surface || o.Laws || o.Relative || !unchanging(p) || p.Reflect != 0 {
		return false
	}
	for i, t := range p.Dates {
		if math.Abs(t-p.Horizon*float64(i+1)/float64(n)) > 4e-16*p.Horizon {
			return false
		}
	}
	vol := d.Vol.At(0, 0)
	drift := d.Drift.At(0, 0)
	if d.Geometric {
		drift = d.Rate.At(0, 0) - d.Dividend.At(0, 0) - vol*vol/2
	}
	// The chain's work is the dates times the width of the domain, in standard deviations of a step.
	lower, upper := p.Boundaries(0)
	width := upper - lower
	if d.Geometric {
		width = math.Log(upper / max(lower, 0))
	}
	work := float64(n) * math.Sqrt(float64(n)) * min(width/(vol*math.Sqrt(p.Horizon)), 9)
	// Under a strong drift the domain moves.
	return work > 5e5 && math.Abs(drift)*math.Sqrt(p.Horizon) < 3*vol
}

// crowded reports a gap between dates so short that even nodes would be wasteful.
func crowded(p corridor.Problem) bool {
	previous := 0.0
	for _, t := range p.Dates {
		if gap := (t - previous) / p.Horizon; gap < 1e-6 && gap*float64(len(p.Dates)) < 1e-3 {
			return true
		}
		previous = t
	}
	return false
}

// prepareNext returns the job of the first attempt that takes the problem, with the
// attempts that follow it.
func prepareNext(list []attempt, p corridor.Problem, o corridor.Options) (job corridor.Job, rest []attempt, err error) {
	refusal := fault.Unsupported("no scheme is left to try")
	for i, a := range list {
		limited := o
		if a.maxN > 0 && o.N == 0 && o.MinN <= a.maxN && o.MaxN == 0 {
			limited.MaxN = a.maxN
		}
		if job, err = a.scheme.Prepare(p, limited); !errors.Is(err, corridor.ErrUnsupported) {
			return job, list[i:], err
		}
		refusal = nearest(refusal, i, a, err)
	}
	return nil, nil, refusal
}

// nearest keeps the most telling refusal. The closed forms come first and refuse most
// things, so the reason of the second attempt says more.
func nearest(kept error, i int, a attempt, refusal error) error {
	if i > 1 {
		return kept
	}
	return fault.Unsupported("%s comes nearest, but %v", a.scheme.Name(), refusal)
}

// Choose implements [corridor.Chooser].
func (Auto) Choose(p corridor.Problem, o corridor.Options) (corridor.Scheme, error) {
	var refusal error
	for i, a := range attempts(p, o) {
		err := corridor.Check(p, a.scheme, o)
		if !errors.Is(err, corridor.ErrUnsupported) {
			return a.scheme, err
		}
		refusal = nearest(refusal, i, a, err)
	}
	return nil, refusal
}

// Prepare implements [corridor.Scheme].
func (Auto) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	job, list, err := prepareNext(attempts(p, o), p, o)
	return func(ctx context.Context) (best corridor.Result, failure error) {
		found := false
		for err := error(nil); err == nil; job, list, err = prepareNext(list[1:], p, o) {
			result, err := list[0].run(ctx, job, o)
			switch {
			case err == errImpatient:
				list = postponed(list)
			case errors.Is(err, corridor.ErrUnsupported):
				failure = err
			case err != nil || o.N > 0 || o.Allows(result.ErrorEstimate, result.Abs()):
				return result, err
			case !found || result.ErrorEstimate < best.ErrorEstimate || math.IsNaN(best.ErrorEstimate):
				best, found = result, true
			}
			// At the floor of double precision, no other scheme does better.
			if found && best.ErrorEstimate < 1e-12*o.Scale(best.Abs()) {
				break
			}
		}
		if found {
			failure = nil
		}
		return best, failure
	}, err
}

// LawsAt implements [corridor.PassageScheme].
func (Auto) LawsAt(ctx context.Context, p corridor.Problem, times []float64, o corridor.Options) (best corridor.Passage, failure error) {
	kept := o
	kept.Laws = true
	for i, a := range attempts(p, kept) {
		laws, err := corridor.LawsAt(ctx, p, times, a.scheme, o)
		switch {
		case errors.Is(err, corridor.ErrUnsupported):
			failure = nearest(failure, i, a, err)
		case !errors.Is(err, corridor.ErrTolerance):
			return laws, err
		case best.Scheme != "" || a.scheme == (analytic.Scheme{}) || !p.Features().Has(kernel.Dates):
			// A kernel of lower order would only take longer to do worse.
			if best.ErrorEstimate < laws.ErrorEstimate && best.Scheme != "" {
				return best, nil
			}
			return laws, nil
		default:
			best = laws
		}
	}
	if best.Scheme != "" {
		return best, nil
	}
	return best, failure
}

// PrepareEndless implements [corridor.EndlessScheme].
func (Auto) PrepareEndless(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	if p.American {
		return premium.Scheme{}.PrepareEndless(p, o)
	}
	return stationary.Scheme{}.PrepareEndless(p, o)
}

// PrepareKnockIn implements [corridor.KnockInScheme].
func (Auto) PrepareKnockIn(p corridor.Problem, o corridor.Options) (job corridor.Job, err error) {
	for _, s := range []corridor.Scheme{analytic.Scheme{}, spectral.Scheme{}, fourier.Scheme{}} {
		if direct, ok := s.(corridor.KnockInScheme); ok {
			if job, err = direct.PrepareKnockIn(p, o); !errors.Is(err, corridor.ErrUnsupported) {
				break
			}
		}
	}
	return job, err
}
