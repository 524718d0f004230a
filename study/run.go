package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/version"
	"github.com/corridor/corridor/schemes"
)

// Config says what to run. The zero value compares the kernels that take the problem.
type Config struct {
	Schemes []corridor.Scheme
	// Named adds built-in schemes by name, such as "lattice:degree=1"; see [schemes.Parse].
	Named []string
	// N lists the resolutions. If empty, each scheme gets a range that suits it.
	N []int
	// Reference is the true value: write new(0.52 + 0i), say. If nil, a tight solve
	// gives it; if that fails, errors are differences between successive n.
	Reference *complex128
	// Differences asks for those differences in any case.
	Differences bool
	// Surface adds the maximum and RMS errors over the whole surface.
	Surface bool
}

// Approximation is a scheme for which n changes the problem, as when it is the number
// of dates. Unless the reference is given, each run is measured against its own.
type Approximation interface {
	Approximates(p corridor.Problem, n int) corridor.Problem
}

const referenceTol = 1e-12

// Run solves p by each scheme at each n. A run that fails is a gap in its series; an
// error is returned only for invalid input, cancellation, or if no run succeeds.
func Run(ctx context.Context, p corridor.Problem, c Config) (*Study, error) {
	if err := c.complete(p); err != nil {
		return nil, err
	}
	r := runner{ctx: ctx, problem: p, Config: c}
	s := &Study{FormatVersion: FormatVersion, Version: version.String(), Title: p.Title}
	if c.Reference != nil {
		s.Reference = &Reference{Number(real(*c.Reference)), Number(imag(*c.Reference)), "user", missing}
	} else if !c.Differences {
		s.Reference = r.reference(p)
	}
	if c.Surface {
		result, err := corridor.Solve(ctx, p, schemes.Auto{}, corridor.Options{Tol: 1e-10, Surface: true})
		if r.surface = result.Surface; r.surface == nil {
			return nil, fmt.Errorf("no reference surface: %w", err)
		}
	}
	for _, scheme := range c.Schemes {
		s.Series = append(s.Series, r.series(scheme, s.Reference))
	}
	if err := cmp.Or(ctx.Err(), r.invalid.Err()); err != nil {
		return nil, err
	}
	if r.successes == 0 {
		return nil, r.refusal.Err()
	}
	return s, nil
}

func (c *Config) complete(p corridor.Problem) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if c.Reference != nil && (c.Differences || !fault.Finite(real(*c.Reference)+imag(*c.Reference))) {
		return fault.Invalid("reference", "must be a finite number, and cannot be combined with differences")
	}
	if c.N = slices.Compact(slices.Sorted(slices.Values(c.N))); len(c.N) > 0 && (c.N[0] < 1 || c.N[len(c.N)-1] > corridor.MaxN) {
		return fault.Invalid("n", "must hold numbers between 1 and %d", corridor.MaxN)
	}
	if slices.Contains(c.Schemes, nil) {
		return fault.Invalid("scheme", "is nil")
	}
	for _, name := range c.Named {
		s, err := schemes.Parse(name)
		if err != nil {
			return err
		}
		c.Schemes = append(slices.Clip(c.Schemes), s)
	}
	for _, names := range []string{"markovchain fgt fdm lattice spectral", "fortet montecarlo"} {
		if len(c.Schemes) > 0 {
			break
		}
		for name := range strings.FieldsSeq(names) {
			if s, _ := schemes.Parse(name); !errors.Is(corridor.Check(p, s, corridor.Options{N: 16}), corridor.ErrUnsupported) {
				c.Schemes = append(c.Schemes, s)
			}
		}
	}
	if len(c.Schemes) == 0 {
		c.Schemes = []corridor.Scheme{schemes.Auto{}}
	}
	return nil
}

type runner struct {
	ctx     context.Context
	problem corridor.Problem
	Config
	surface          *corridor.Surface
	successes        int
	invalid, refusal fault.Latch
}

// reference returns nil if no scheme can solve p to many digits.
func (r *runner) reference(p corridor.Problem) *Reference {
	result, err := corridor.Solve(r.ctx, p, schemes.Auto{}, corridor.Options{Tol: referenceTol})
	if err != nil && !(errors.Is(err, corridor.ErrTolerance) && result.ErrorEstimate < 1e-8*max(1, result.Abs())) {
		return nil
	}
	source := fmt.Sprintf("%s, tol %g", result.Scheme, referenceTol)
	if err != nil {
		source = fmt.Sprintf("%s, to about %.0e", result.Scheme, result.ErrorEstimate)
	}
	return &Reference{Number(result.Value), Number(result.Imag), source, Number(result.ErrorEstimate)}
}

// resolutions returns a range of n in which the scheme's convergence shows.
func (r *runner) resolutions(s corridor.Scheme) (ns []int) {
	name, _, _ := strings.Cut(s.Name(), ":")
	switch {
	case len(r.N) > 0:
		return r.N
	case name == "montecarlo":
		return grid.Doubling(1<<9, 1<<15)
	case name == "spectral":
		return []int{2, 3, 4, 6, 8, 12, 16}
	case name == "fortet":
		return grid.Doubling(8, 128)
	case len(r.problem.Dates) == 0:
		return grid.Doubling(8, 512)
	case name == "fgt" || name == "markovchain":
		// Where n counts nodes, all the digits come within a narrow range.
		result, _ := corridor.Solve(r.ctx, r.problem, s, corridor.Options{Tol: 1e-6})
		if k := len(result.Refinements); k > 1 && result.N < 2*result.Refinements[k-2].N {
			for share := 4; share <= 12; share++ {
				ns = append(ns, result.N*share/10)
			}
			return ns
		}
	}
	return grid.Doubling(4, 128)
}

func (r *runner) series(s corridor.Scheme, reference *Reference) Series {
	series, floor := Series{Scheme: s.Name()}, 0.0
	for _, n := range r.resolutions(s) {
		point, truth := r.point(s, n), reference
		if a, ok := s.(Approximation); ok && r.Reference == nil && !r.Differences && point.Failure == "" {
			truth = r.reference(a.Approximates(r.problem, n))
		}
		if truth != nil {
			point.Error = distance(point, truth.Value, truth.Imag)
			if truth.ErrorEstimate.Known() {
				floor = max(floor, 2*float64(truth.ErrorEstimate))
			}
		}
		series.Points = append(series.Points, point)
	}
	for i := 1; i < len(series.Points) && reference == nil; i++ {
		series.Points[i-1].Error = distance(series.Points[i-1], series.Points[i].Value, series.Points[i].Imag)
	}
	series.fit(floor, reference == nil)
	return series
}

func distance(p Point, re, im Number) Number {
	return Number(math.Hypot(float64(p.Value-re), float64(p.Imag-im)))
}

// point times the fastest of a few runs after a warm-up. A run too long for caches to
// matter is timed once.
func (r *runner) point(s corridor.Scheme, n int) Point {
	point := Point{n, missing, missing, missing, missing, missing, missing, missing, ""}
	result, err := corridor.Solve(r.ctx, r.problem, s, corridor.Options{N: n})
	if err != nil {
		if f, ok := errors.AsType[*fault.Error](err); ok && f.Kind == corridor.ErrInvalid && f.Key != "n" {
			r.invalid.Fail(err)
		}
		r.refusal.Fail(fmt.Errorf("%s: %w", s.Name(), err))
		point.Failure = err.Error()
		return point
	}
	r.successes++
	best := result.Elapsed
	for spent, runs := best, 0; best < 200*time.Millisecond && (runs == 0 || runs < 5 && spent < 30*time.Millisecond); runs++ {
		again, err := corridor.Solve(r.ctx, r.problem, s, corridor.Options{N: n})
		if spent += again.Elapsed; err == nil {
			best = min(best, again.Elapsed)
		}
	}
	point.Value, point.Imag, point.Seconds = Number(result.Value), Number(result.Imag), Number(best.Seconds())
	if r.surface != nil {
		if kept, err := corridor.Solve(r.ctx, r.problem, s, corridor.Options{N: n, Surface: true}); err == nil {
			point.MaxError, point.RMSError = r.norms(kept.Surface)
		}
	}
	return point
}

// norms compares a surface with the reference at its own nodes, thinned to about a
// hundred each way. Under discrete monitoring it compares on the dates.
func (r *runner) norms(surface *corridor.Surface) (largest, rms Number) {
	times := surface.Times()
	if times = times[:len(times)-1]; len(r.problem.Dates) > 0 {
		times = append([]float64{0}, r.problem.Dates[:len(r.problem.Dates)-1]...)
	}
	count := 0.0
	for k := 0; k < len(times); k += 1 + len(times)/128 {
		t := times[k] * (1 + 1e-13)
		nodes := surface.Nodes(t)
		for j := 0; j < len(nodes); j += 1 + len(nodes)/128 {
			x := nodes[j]
			// Outside the range of the reference there is nothing to compare with.
			if want := r.surface.At(t, x); !math.IsNaN(want) {
				miss := Number(math.Hypot(surface.At(t, x)-want, surface.ImagAt(t, x)-r.surface.ImagAt(t, x)))
				largest, rms, count = max(largest, miss), rms+miss*miss, count+1
			}
		}
	}
	return largest, Number(math.Sqrt(float64(rms) / count))
}
