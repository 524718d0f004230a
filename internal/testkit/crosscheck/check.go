package crosscheck

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/testkit/reference"
	"github.com/corridor/corridor/problemfile"
)

// Problem reads the JSON text of the case, as the command would.
func (c Case) Problem() (corridor.Problem, error) {
	spec, err := problemfile.Read(strings.NewReader(c.JSON), fmt.Sprintf("seed-%d.json", c.Seed))
	if err != nil {
		return corridor.Problem{}, err
	}
	return spec.Problem()
}

// Checker compares one scheme of the product with the reference.
type Checker struct {
	Scheme corridor.Scheme
	// Tol is the tolerance that the product is given.
	Tol float64
	// Timeout, if not 0, ends a solve of the product.
	Timeout time.Duration
	// Cache, if not nil, keeps the values of the reference.
	Cache *Cache
}

// effort is how hard the reference works on a problem.
type effort struct {
	// Tol is the relative uncertainty that is asked for.
	Tol float64 `json:"tol"`
	// Round is 0 at first, and counts the refinements after a disagreement.
	Round int `json:"round"`
}

const (
	// firstWork bounds the finest grid of the first solve, in node updates. It takes about a fifth of a second.
	firstWork = 1.2e7
	// americanSlack multiplies the uncertainty that is first asked for under American exercise.
	americanSlack = 4
	// Each round of refinement adds at least one grid. It may take this much more work,
	// and asks for this much less error.
	roundFactor = 6
	mostRounds  = 2
)

// Check solves a case with the product and with the reference, and compares the two.
// Where they disagree or nearly so, it refines the reference before it gives its verdict.
func (c Checker) Check(ctx context.Context, problem Case) Verdict {
	v := Verdict{Case: problem, Tol: c.Tol}
	began := time.Now()
	v.Got, v.Err = c.solve(ctx, problem)
	v.ProductTime = time.Since(began)
	if v.Err != nil && !errors.Is(v.Err, corridor.ErrTolerance) {
		v.Outcome = outcomeOfError(v.Err)
		return v
	}

	began = time.Now()
	asked := effort{Tol: c.Tol}
	if problem.Reference.American {
		asked.Tol *= americanSlack
	}
	for ; asked.Round <= mostRounds; asked.Round++ {
		want, err := c.reference(problem, asked, v.Want.Grids)
		if err != nil {
			v.Outcome = NoReference
			v.Err = err
			return v
		}
		v.Want = want
		v.Rounds = asked.Round
		if !v.doubtful() {
			break
		}
	}
	v.ReferenceTime = time.Since(began)
	v.Outcome = v.judge()
	return v
}

// solve runs the product. A panic becomes an error, so that a long run goes on and names the seed.
func (c Checker) solve(ctx context.Context, problem Case) (result corridor.Result, err error) {
	defer func() {
		cause := recover()
		if cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	p, err := problem.Problem()
	if err != nil {
		return corridor.Result{}, err
	}
	if c.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.Timeout)
		defer cancel()
	}
	return corridor.Solve(ctx, p, c.Scheme, corridor.Options{Tol: c.Tol})
}

// Value is a value of the reference.
type Value struct {
	Real        float64 `json:"real"`
	Imag        float64 `json:"imag"`
	Uncertainty float64 `json:"uncertainty"`
	Grids       int     `json:"grids"`
}

func (v Value) complex() complex128 {
	return complex(v.Real, v.Imag)
}

// scale is what a tolerance is relative to.
func (v Value) scale() float64 {
	return max(1, cmplx.Abs(v.complex()))
}

// reference returns the value of a case from the cache, or computes it on more grids than the round before used.
func (c Checker) reference(problem Case, asked effort, gridsBefore int) (Value, error) {
	key := cacheKey{Problem: problem.JSON, Effort: asked}
	value, found := c.Cache.get(key)
	if found {
		return value, nil
	}
	factor := math.Pow(roundFactor, float64(asked.Round))
	options := reference.Options{Tol: asked.Tol / factor, Work: firstWork * factor, Grids: gridsBefore + 1}
	result, err := reference.Solve(problem.Reference, options)
	if err != nil {
		return Value{}, err
	}
	value = Value{
		Real:        real(result.Value),
		Imag:        imag(result.Value),
		Uncertainty: result.Uncertainty,
		Grids:       len(result.Levels),
	}
	return value, c.Cache.put(key, value)
}
