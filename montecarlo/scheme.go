// Package montecarlo simulates every model and contract, as a check that shares no
// grid or formula with the other schemes.
//
// Between time steps a path is a Brownian bridge, and is weighted by its chance of
// staying inside; a mirror pushes it by the overshoot of the bridge, which is sampled (Lépingle 1995).
// n is the number of paths, and the error estimate is the standard
// error. Where steps are not exact they add a bias of second order in their length
// (first order for a potential with a jump), which the standard error leaves out. With a
// tolerance, a second run with longer steps counts it.
package montecarlo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/settings"
	"github.com/corridor/corridor/kernel"
)

// Scheme is the simulation. A given Seed gives the same result, to the last bit,
// whatever the number of Workers.
type Scheme struct {
	Seed uint64
	// Steps is the least number of time steps. By default it is 1 where a step is
	// exact, and otherwise 128 or as many as a narrow corridor needs.
	Steps int
	// Workers is the number of goroutines, by default one for each core.
	Workers int
	// NoBridge looks at the boundaries only at the ends of the steps, as a plain simulation
	// does. That leaves a bias of order ½ in the length of a step.
	NoBridge bool
}

// Replicate returns the scheme with the i-th of a series of unrelated seeds. A study measures the
// error over many of them.
func (s Scheme) Replicate(i uint64) corridor.Scheme {
	s.Seed = rand.NewPCG(s.Seed, i).Uint64()
	return s
}

// Name implements [corridor.Scheme].
func (s Scheme) Name() string {
	return string(settings.Name("montecarlo").With(s.Seed != 0, "seed", strconv.FormatUint(s.Seed, 10)).
		With(s.Steps != 0, "steps", strconv.Itoa(s.Steps)).With(s.NoBridge, "bridge", "off"))
}

const (
	blockSize = 2048 // paths that share a random stream
	// A tolerance is pursued for at most this many steps over all paths.
	stepBudget = 2e8
	stepLimit  = 1e11
	// confidence is how many standard errors must fit inside a tolerance.
	confidence = 4
)

const supported = kernel.Walls | kernel.WallRebates | kernel.Dates | kernel.Window | kernel.StateDrift | kernel.StatePotential |
	kernel.ComplexPotential | kernel.Jumps | kernel.Trigger | kernel.Occupation | kernel.ShortRate |
	kernel.Running | kernel.StateRunning | kernel.Mirrors | kernel.DatedMirrors | kernel.RandomStart | kernel.LevyJumps | kernel.Overshoot | kernel.StochasticVariance

// Prepare implements [corridor.Scheme].
func (s Scheme) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	if o.Surface || o.Laws {
		return nil, fault.Unsupported("it has no grid, so it cannot keep a surface or exit laws")
	}
	settings := cmp.Or(fault.Within("steps", float64(s.Steps), 0, 1e6), fault.Within("workers", float64(s.Workers), 0, 4096))
	if err := cmp.Or(settings, p.Features().Require(supported)); err != nil {
		return nil, err
	}
	if float64(o.N)*float64(s.Steps) > stepLimit {
		return nil, tooManySteps(o.N, s.Steps)
	}
	plan, err := newSchedule(p, s, 1)
	if err != nil {
		return nil, err
	}
	if float64(o.N)*plan.cost() > stepLimit {
		return nil, tooManySteps(o.N, len(plan.steps))
	}
	return func(ctx context.Context) (corridor.Result, error) {
		result, err := s.simulate(ctx, plan, o)
		switch {
		case err != nil || plan.exact:
		case o.N > 0 || !o.Allows(result.ErrorEstimate, result.Abs()) && !plan.noBridge:
			result.Warnings = append(result.Warnings, fmt.Sprintf("the standard error leaves out the bias of %d time steps", len(plan.steps)))
		default:
			err = s.countBias(ctx, p, &result)
		}
		if errors.Is(err, cost.ErrSpent) && result.N > 0 {
			return result, nil // Solve says that the cap has cut it short
		}
		return result, err
	}, nil
}

// stepCost is about the nanoseconds for one plain step of one path.
const stepCost = 20

func tooManySteps(paths, steps int) error {
	return fault.Unsupported("%d paths of %d steps are past its limit on work", paths, steps)
}

func (s Scheme) simulate(ctx context.Context, plan *schedule, o corridor.Options) (corridor.Result, error) {
	var total tally
	result := corridor.Result{Scheme: s.Name()}
	for paths := cmp.Or(o.N, 8*blockSize); ; paths *= 2 {
		if err := s.run(ctx, plan, &total, paths); err != nil {
			return result, err
		}
		result.Value, result.Imag, result.N = real(total.mean), imag(total.mean), paths
		result.ErrorEstimate = max(total.standardError(), plan.unseen(paths))
		result.Refinements = append(result.Refinements, corridor.Refinement{N: paths, Value: result.Value})
		if o.N > 0 || o.Allows(confidence*result.ErrorEstimate, result.Abs()) && paths >= o.MinN || !fault.Finite(result.ErrorEstimate) {
			return result, nil
		}
		needed := float64(paths) * math.Pow(confidence*result.ErrorEstimate/(o.Tol*o.Scale(result.Abs())), 2)
		hopeless := needed*plan.cost() > 4*stepBudget && paths >= 64*blockSize
		if hopeless || float64(4*paths)*plan.cost() > stepBudget || o.MaxN > 0 && 2*paths > o.MaxN {
			// One standard error inside the tolerance would pass for meeting it.
			if o.Allows(result.ErrorEstimate, result.Abs()) {
				result.ErrorEstimate *= confidence
				result.Warnings = append(result.Warnings, fmt.Sprintf("the estimate is %d standard errors", confidence))
			}
			return result, nil
		}
	}
}

// unseen is about what the outcomes are worth that so many paths are unlikely to include.
func (s *schedule) unseen(paths int) float64 {
	count := float64(paths)
	return max(s.survey.Size()/count, math.Exp(s.survey.Beyond(math.Sqrt(2*math.Log(count))))/100)
}

// coarsening is how many times longer the steps are that measure the bias. Even at order ½,
// the change that they make is then as large as the bias itself.
const coarsening = 4

// countBias raises the estimate to the change that longer steps make.
func (s Scheme) countBias(ctx context.Context, p corridor.Problem, result *corridor.Result) error {
	coarse, err := newSchedule(p, s, coarsening)
	if err != nil {
		return err
	}
	var total tally
	err = s.run(ctx, coarse, &total, result.N)
	change := cmplx.Abs(total.mean - complex(result.Value, result.Imag))
	if coarse.noBridge {
		// The bias has order ½ at best, so the change leaves no margin for its own noise.
		change = 2*change + confidence*result.ErrorEstimate
	}
	result.ErrorEstimate = max(result.ErrorEstimate, change)
	return err
}

// run extends the tally to the given number of paths. Blocks are merged in order, so
// the workers leave no trace.
func (s Scheme) run(ctx context.Context, plan *schedule, total *tally, paths int) error {
	first := int(total.count) / blockSize
	blocks := make([]tally, (paths+blockSize-1)/blockSize-first)
	failures := make([]error, len(blocks))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(cmp.Or(s.Workers, runtime.GOMAXPROCS(0)), len(blocks)) {
		workers.Go(func() {
			walker, err := newWalker(plan)
			for i := int(next.Add(1)) - 1; i < len(blocks); i = int(next.Add(1)) - 1 {
				if err == nil {
					err = cost.Charge(ctx, stepCost*blockSize*plan.cost())
				}
				if err == nil {
					drawn := (first + i) * blockSize
					cost.Of(ctx).ReportStep(cost.Progress{What: "paths drawn", Done: drawn, Total: paths})
					blocks[i], err = walker.block(ctx, s.Seed, uint64(first+i), min(blockSize, paths-(first+i)*blockSize))
				}
				failures[i] = err
			}
		})
	}
	workers.Wait()
	for _, block := range blocks {
		total.merge(block)
	}
	return cmp.Or(failures...)
}

// tally is a running mean with its sum of squared deviations (Chan and others 1979).
type tally struct {
	count, squares float64
	mean           complex128
}

func (t *tally) merge(other tally) {
	if other.count == 0 {
		return
	}
	count, gap := t.count+other.count, other.mean-t.mean
	t.squares += other.squares + (real(gap)*real(gap)+imag(gap)*imag(gap))*t.count*other.count/count
	t.mean += gap * complex(other.count/count, 0)
	t.count = count
}

// standardError is never below the weight of one path: an outcome that has not been
// seen yet may still be that likely.
func (t *tally) standardError() float64 {
	return max(math.Sqrt(t.squares/(t.count*(t.count-1))), cmplx.Abs(t.mean)/t.count)
}
