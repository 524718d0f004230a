package march

import (
	"cmp"
	"context"
	"math"

	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/lawtable"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// Tabulator finds the laws at some times, and the finest resolution that this took.
type Tabulator interface {
	Solve(ctx context.Context) (table lawtable.Table, n int, err error)
}

// NewTabulator takes increasing times, or says why the kernel cannot.
func NewTabulator(method kernel.Kernel, r *equation.Reduced, times []float64, o Goal) (Tabulator, error) {
	if r.Second == nil {
		return NewPassage(method, r, times, o)
	}
	c, distinct := &chances{method, r, times, o}, 0
	for i, t := range times {
		if i == 0 || c.lastLook(t) != c.lastLook(times[i-1]) {
			distinct++
		}
	}
	if distinct > mostChances {
		return nil, fault.Unsupported("with a second factor each time takes a solve, and the limit is %d times", mostChances)
	}
	_, err := NewValuation(method, r, o)
	return c, err
}

const mostChances = 500

// chances are found as values, one time after another. That gives no densities.
type chances struct {
	method kernel.Kernel
	*equation.Reduced
	times []float64
	goal  Goal
}

// lastLook returns the latest time up to t at which a path can leave, or 0.
func (c *chances) lastLook(t float64) float64 {
	p := &c.Problem
	if t = min(t, p.To); len(p.Dates) > 0 {
		i := numeric.Above(p.Dates, t*(1+4*equation.Roundoff))
		if i == 0 {
			return 0
		}
		t = p.Dates[i-1]
	}
	if !p.Watches(t) {
		return 0
	}
	return t
}

func (c *chances) Solve(ctx context.Context) (table lawtable.Table, n int, err error) {
	table = lawtable.Certain(len(c.times), lawtable.Survival)
	row, until := lawtable.Row{lawtable.Survival: 1}, 0.0
	for i, t := range c.times {
		if c.lastLook(t) > until {
			until = c.lastLook(t)
			if err := c.find(ctx, &row, until, &table.Error, &n); err != nil {
				return table, n, err
			}
		}
		for column, chance := range row {
			if table.Columns[column][i] = chance; column >= lawtable.Density && len(c.Problem.Dates) == 0 {
				table.Columns[column][i] = math.NaN()
			}
		}
	}
	return table, n, nil
}

// find sets the chances at one time, and raises the error and the resolution to theirs.
func (c *chances) find(ctx context.Context, row *lawtable.Row, t float64, estimate *float64, n *int) error {
	p, goal, total := c.Problem.Until(t), c.goal, 0.0
	if p.From == t && len(p.Dates) == 0 {
		p.Dates = []float64{t} // the window has only just opened
	}
	r, err := equation.Reduce(p)
	goal.Tol /= 2
	solve := func(column int) (miss float64) {
		var paid lawtable.Row
		paid[column] = 1
		var result Result
		var v *Valuation
		q, failure := r.Paying(paid[lawtable.Survival], paid[lawtable.Exit], paid[lawtable.Exit+1])
		if failure == nil {
			v, failure = NewValuation(c.method, q, goal)
		}
		if failure == nil {
			result, failure = v.Solve(ctx)
		}
		// What strays beyond 0 or 1 counts as error.
		row[column], *n, err = min(max(result.Value, 0), 1), max(*n, result.N), cmp.Or(err, failure)
		miss = max(result.ErrorEstimate, math.Abs(result.Value-row[column]))
		*estimate = max(*estimate, miss/max(goal.Scale(row[column]), 1e-300))
		return miss
	}
	for side, set := range [2]bool{p.Lower.IsSet(), p.Upper.IsSet()} {
		if set && !p.Mirrors[side] && err == nil {
			total += solve(lawtable.Exit + side)
		}
	}
	if row[lawtable.Survival] = 1 - row[lawtable.Exit] - row[lawtable.Exit+1]; err == nil && (row[lawtable.Survival] < 0 || goal.Relative && row[lawtable.Survival] < 0.5) {
		solve(lawtable.Survival)
	} else {
		*estimate = max(*estimate, total/goal.Scale(row[lawtable.Survival]))
	}
	return err
}
