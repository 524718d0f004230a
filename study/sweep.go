package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/parallel"
	"github.com/corridor/corridor/schemes"
)

// SweepConfig says what to vary and how to solve.
type SweepConfig struct {
	// Key names the parameter in tables and pictures.
	Key string
	// At lists its values; see [Evenly].
	At []float64
	// Schemes and Named are as in [Config]. With neither, the scheme is auto or, for Error, each
	// kernel that takes the problem.
	Schemes []corridor.Scheme
	Named   []string
	Options corridor.Options
	// Greeks adds the five Greeks.
	Greeks bool
	// Error adds the error of each number, from a tight solve at each point.
	Error bool
	// OnlyStart promises that the parameter is the start, and that nothing else changes with it. Values
	// to a tolerance, without Greeks, then come from one [corridor.Profile].
	OnlyStart bool
	// Workers is the number of goroutines, by default one for each core.
	Workers int
	// Progress, if not nil, is called before the first value and after each, one call at a time.
	Progress func(done, total int)
}

// Evenly returns so many equally spaced values, with both ends. It returns none unless
// points is between 1 and [MaxPoints].
func Evenly(from, to float64, points int) []float64 {
	switch {
	case points < 1 || points > MaxPoints:
		return nil
	case points == 1:
		return []float64{from}
	}
	return numeric.Even(from, to, points-1)
}

// Sweep is the outcome of solving a family of problems.
type Sweep struct {
	Title, Key string
	// HasGreeks and HasErrors report what was asked for.
	HasGreeks, HasErrors bool
	// Interrupted reports that the sweep was cancelled, and holds only the values that had finished.
	Interrupted bool
	Curves      []Curve
}

// Curve is one scheme's results, in the order of the parameter's values.
type Curve struct {
	Scheme  string
	Samples []Sample
}

// Sample is one solve. A number that it lacks is NaN.
type Sample struct {
	// At is the value of the parameter, and N the resolution that the scheme used.
	At float64
	N  int

	Value, Imag, ErrorEstimate float64
	Greeks                     greeks.Greeks
	// Error is Value less Reference, with its sign, and GreekErrors are the same for the Greeks.
	Reference, Error float64
	GreekErrors      greeks.Greeks

	Warnings []string
	// Err says why there is no value. A solve that misses its tolerance has none.
	Err error
}

// RunSweep solves each member of the family by each scheme, and may call the family from several
// goroutines at once. A point that fails is a gap. An error is returned only for an invalid config,
// cancellation, or if no point succeeds. With that of a cancellation come the points that had
// finished, if there are any.
func RunSweep(ctx context.Context, family corridor.Family, c SweepConfig) (*Sweep, error) {
	ctx = cmp.Or(ctx, context.Background())
	first, err := c.complete(family)
	if err != nil {
		return nil, err
	}
	var lock sync.Mutex
	done := -1
	advance := func() {
		lock.Lock()
		defer lock.Unlock()
		if done++; c.Progress != nil {
			c.Progress(done, len(c.At))
		}
	}
	advance()
	profiles := make([]*corridor.Profile, len(c.Schemes))
	if c.OnlyStart && !c.Greeks && len(c.At) > 4 {
		parallel.Each(len(profiles), c.Workers, func(k int) {
			profiles[k] = corridor.NewProfile(ctx, first, slices.Min(c.At), slices.Max(c.At), c.Schemes[k], c.Options)
		})
	}
	rows := make([][]Sample, len(c.At))
	parallel.Each(len(c.At), c.Workers, func(i int) {
		if ctx.Err() != nil {
			return
		}
		if row := c.solveAt(ctx, family, profiles, c.At[i]); ctx.Err() == nil {
			rows[i] = row
			advance()
		}
	})
	rows = slices.DeleteFunc(rows, func(row []Sample) bool { return row == nil })
	s := &Sweep{Title: first.Title, Key: c.Key, HasGreeks: c.Greeks, HasErrors: c.Error, Interrupted: ctx.Err() != nil}
	var failure fault.Latch
	solved := false
	for k, scheme := range c.Schemes {
		curve := Curve{Scheme: scheme.Name()}
		for _, row := range rows {
			curve.Samples, solved = append(curve.Samples, row[k]), solved || row[k].Err == nil
			if row[k].Err != nil {
				failure.Fail(fmt.Errorf("%s at %s = %g: %w", curve.Scheme, c.Key, row[k].At, row[k].Err))
			}
		}
		s.Curves = append(s.Curves, curve)
	}
	if !solved {
		return nil, cmp.Or(ctx.Err(), failure.Err())
	}
	return s, ctx.Err()
}

// complete fills in the defaults, and returns the first member of the family that is valid.
func (c *SweepConfig) complete(family corridor.Family) (first corridor.Problem, err error) {
	c.Key = cmp.Or(c.Key, "parameter")
	switch {
	case family == nil:
		return first, fault.Invalid("family", "is nil; give a function from the parameter to a problem")
	case len(c.At) == 0 || len(c.At) > MaxPoints:
		return first, fault.Invalid("points", "must be between 1 and %d", MaxPoints)
	case slices.ContainsFunc(c.At, func(v float64) bool { return !fault.Finite(v) }):
		return first, fault.Invalid(c.Key, "must be varied over finite numbers")
	}
	c.Schemes, err = gather(c.Schemes, c.Named)
	if err = cmp.Or(err, fault.Count("jobs", c.Workers, 0, 4096)); err != nil {
		return first, err
	}
	for _, at := range c.At {
		if first, err = member(family, at); err == nil {
			break
		}
	}
	if len(c.Schemes) == 0 && c.Error && err == nil {
		c.Schemes = kernelsFor(first)
	} else if len(c.Schemes) == 0 {
		c.Schemes = []corridor.Scheme{schemes.Auto{}}
	}
	return first, nil
}

func member(family corridor.Family, at float64) (corridor.Problem, error) {
	p, err := family(at)
	if err != nil {
		return p, err
	}
	return p, p.Validate()
}

// solveAt returns a sample for each scheme.
func (c *SweepConfig) solveAt(ctx context.Context, family corridor.Family, profiles []*corridor.Profile, at float64) []Sample {
	nan := math.NaN()
	none := greeks.Greeks{Delta: nan, Gamma: nan, Vega: nan, Rho: nan, Theta: nan, ErrorEstimate: nan}
	p, invalid := member(family, at)
	var shared *yardstick
	row := make([]Sample, len(c.Schemes))
	for k, s := range c.Schemes {
		sample := &row[k]
		*sample = Sample{At: at, Value: nan, Imag: nan, ErrorEstimate: nan, Greeks: none, Reference: nan, Error: nan, GreekErrors: none, Err: invalid}
		if invalid != nil {
			continue
		}
		result, g := corridor.Result{}, none
		if c.Greeks {
			result, g, sample.Err = greeks.Solve(ctx, p, s, c.Options)
		} else if profiles[k] != nil {
			result, sample.Err = profiles[k].At(ctx, p.Start)
		} else {
			result, sample.Err = corridor.Solve(ctx, p, s, c.Options)
		}
		if sample.Err != nil {
			continue
		}
		sample.N, sample.Value, sample.Imag, sample.ErrorEstimate = result.N, result.Value, result.Imag, result.ErrorEstimate
		sample.Greeks, sample.Warnings = g, result.Warnings
		if a, ok := s.(Approximation); ok && c.Error && c.Options.N > 0 {
			c.newYardstick(ctx, a.Approximates(p, c.Options.N)).measure(ctx, sample, result)
		} else if c.Error {
			if shared == nil {
				shared = c.newYardstick(ctx, p)
			}
			shared.measure(ctx, sample, result)
		}
	}
	return row
}

// yardstick is the references at one point of a sweep. Either may be nil.
type yardstick struct {
	subject
	value  *truth
	greeks *greeks.Greeks
}

func (c *SweepConfig) newYardstick(ctx context.Context, p corridor.Problem) *yardstick {
	y := &yardstick{subject: subject{Problem: p, maxCost: c.Options.MaxCost}}
	if y.value = y.truth(ctx); c.Greeks {
		tight := corridor.Options{Tol: 1e-10, MaxCost: y.maxCost}
		if _, g, err := greeks.Solve(ctx, p, schemes.Auto{}, tight); err == nil {
			y.greeks = &g
		}
	}
	return y
}

func (y *yardstick) measure(ctx context.Context, sample *Sample, result corridor.Result) {
	truth := y.value
	// A start that has knocked is worth its rebate by any method.
	knocked := result.N == 0 && result.ErrorEstimate == 0
	if truth != nil && !knocked && !truth.judges(result) {
		truth = y.secondOpinion(ctx, truth, result.N)
	}
	if truth == nil || !knocked && !truth.judges(result) {
		sample.Warnings = append(sample.Warnings, "there is no reference to measure its error from")
		return
	}
	sample.Reference = float64(truth.Value)
	sample.Error = sample.Value - sample.Reference
	if g, exact := sample.Greeks, y.greeks; exact != nil {
		sample.GreekErrors = greeks.Greeks{Delta: g.Delta - exact.Delta, Gamma: g.Gamma - exact.Gamma, Vega: g.Vega - exact.Vega,
			Rho: g.Rho - exact.Rho, Theta: g.Theta - exact.Theta, ErrorEstimate: exact.ErrorEstimate}
	}
}
