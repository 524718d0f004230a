package corridor

import (
	"context"
	"math"
	"time"

	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/march"
	"github.com/corridor/corridor/kernel"
)

// Scheme is a numerical method. Callers pass one to [Solve] and do not use its
// methods themselves.
type Scheme interface {
	// Name is the scheme's name with any settings, such as "lattice:degree=1".
	Name() string
	// Prepare returns the work of solving p, or an error that matches
	// [ErrUnsupported] and says why it cannot. p is a valid knock-out, or a knock-in with exercise, whose
	// start has not already knocked. It has a finite horizon and Dates in place of Every, and exactly one of
	// o.Tol and o.N is set. It should begin with p.Features().Require, so that it refuses what later releases add.
	Prepare(p Problem, o Options) (Job, error)
}

// Job is a prepared solve, to be run once. It returns the best result it can get;
// [Solve] judges whether that meets the tolerance.
type Job func(ctx context.Context) (Result, error)

// Chooser is a Scheme that hands each problem to another.
type Chooser interface {
	Scheme
	// Choose returns the scheme that it would try first.
	Choose(p Problem, o Options) (Scheme, error)
}

// KnockInScheme is a Scheme that can value a knock-in directly. [Solve] turns to it when
// the knock-in is so rare that the plain value less the knock-out has no digits left.
type KnockInScheme interface {
	Scheme
	// PrepareKnockIn is Prepare for a knock-in whose start has not already knocked.
	PrepareKnockIn(p Problem, o Options) (Job, error)
}

// FittedScheme is a KnockInScheme whose nodes follow the boundaries so closely that the plain value and
// the knock-out would come from different grids. [Solve] values all its knock-ins directly.
type FittedScheme interface {
	KnockInScheme
	// FitsBoundaries is only a mark.
	FitsBoundaries()
}

// EndlessScheme is a Scheme that can solve a stationary problem. For any other scheme or problem
// with no horizon, [Solve] lengthens a finite one until what is left is within the tolerance.
type EndlessScheme interface {
	Scheme
	// PrepareEndless is Prepare for a problem whose Horizon is +Inf.
	PrepareEndless(p Problem, o Options) (Job, error)
}

// DefaultTol is the tolerance of the zero Options.
const DefaultTol = 1e-6

// Options says how hard to work and what to return. Set at most one of Tol and N.
type Options struct {
	// Tol asks for |error| ≤ Tol·max(1, |value|). The scheme refines and extrapolates
	// until its estimate says so.
	Tol float64
	// Relative makes that |error| ≤ Tol·|value|, so that a tiny value keeps its digits.
	Relative bool
	// N runs the scheme once at that resolution, with no extrapolation or estimate.
	N int
	// MinN and MaxN, where not 0, bound the resolution at which refinement stops.
	MinN, MaxN int
	// MaxCost, if not 0, caps the work of the whole call: every level, scheme and further solve that it
	// takes. The work is counted, not timed, in what it would take on one ordinary core, so the outcome
	// does not depend on the machine. A call that reaches the cap returns its best value with [ErrTolerance],
	// or [ErrUnsupported] if it has none yet. For a limit on the time itself, give the context a deadline.
	MaxCost time.Duration

	// LocalTol, if not 0, asks for Result.Local to this tolerance. A scheme that
	// cannot read the derivatives off its solution leaves it nil; package greeks
	// works with every scheme.
	LocalTol float64
	// Surface and Laws ask for the Result fields of the same name. Only time-stepping
	// kernels can give them. They are not extrapolated and have estimates of their own;
	// one above 100·Tol brings a warning.
	Surface, Laws bool

	starts  [2]float64   // the range of a [Profile]
	times   *[]float64   // of [LawsAt]
	plane   *march.Plane // to be filled for those starts
	endless bool         // the horizon stands in for none
	link                 // to the account of the call
}

// link is an alias, so that the field that embeds it is not exported.
type link = cost.Link

// open begins the count of a call's work. The context and the options that it returns both carry the account.
func (o Options) open(ctx context.Context) (context.Context, Options, *cost.Account) {
	ctx, account := cost.Open(ctx, o.MaxCost)
	o.link = cost.LinkTo(account)
	return ctx, o, account
}

// Allows reports whether an error estimate for the value meets the tolerance.
func (o Options) Allows(estimate, value float64) bool { return o.goal().Allows(estimate, value) }

// Scale returns the size against which the error of a value is judged.
func (o Options) Scale(value float64) float64 { return o.goal().Scale(value) }

func (o Options) goal() march.Goal {
	return march.Goal{Tol: o.Tol, LocalTol: o.LocalTol, Relative: o.Relative, N: o.N, MinN: o.MinN, MaxN: o.MaxN}
}

func (o Options) withDefaults() (Options, error) {
	switch {
	case o.N != 0 && (o.Tol != 0 || o.Relative):
		return o, fault.Invalid("n", "cannot be combined with tol; ask for a resolution or for a tolerance")
	case o.N < 0 || o.N > MaxN:
		return o, fault.Invalid("n", "is %d; it must lie between 1 and %d", o.N, MaxN)
	case !(o.Tol >= 0 && o.Tol < 1):
		return o, fault.Invalid("tol", "is %g; it must lie between 0 and 1, such as 1e-8", o.Tol)
	case o.MaxCost < 0:
		return o, fault.Invalid("max-cost", "is %v; it must be positive, or 0 for no cap", o.MaxCost)
	case o.N == 0 && o.Tol == 0:
		o.Tol = DefaultTol
	}
	return o, fault.Within("LocalTol", o.LocalTol, 0, 1)
}

// Result is the outcome of a solve.
type Result struct {
	// Scheme names the method that did the work.
	Scheme string
	// Value and Imag are the real and imaginary parts of the expectation.
	Value, Imag float64
	// ErrorEstimate estimates the absolute error. It is NaN where there is none.
	ErrorEstimate float64
	// N is the finest resolution used, or 0 for a formula.
	N int
	// Horizon is 0, unless a problem that had none was marched from this one.
	Horizon float64
	Elapsed time.Duration
	// Cost is the work that was counted against [Options.MaxCost]. Unlike Elapsed, it is the same in every run.
	Cost     time.Duration
	Warnings []string
	// Refinements lists the best value after each resolution, coarsest first.
	Refinements []Refinement

	// Exercise lists, in order of time, where the holder stops early. It comes from the finest grid, and
	// ErrorEstimate does not cover it. For a knock-in, it holds once the option has knocked.
	Exercise []ExerciseRegion

	Local   *Local
	Surface *Surface
	Laws    *Laws

	profile *march.Profile
	passage *Passage
}

// Abs returns the modulus of the expectation.
func (r Result) Abs() float64 { return math.Hypot(r.Value, r.Imag) }

// Refinement is the real part of the best value once resolution N had been run.
type Refinement struct {
	N     int
	Value float64
}

// Local holds Delta, Gamma and Theta, the derivatives of the real part of the value at the
// start, and their ErrorEstimate.
type Local = kernel.Local

// ExerciseRegion is an interval From one x To another in which the holder stops at a Time.
type ExerciseRegion = kernel.ExerciseRegion
