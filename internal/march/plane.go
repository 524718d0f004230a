package march

import (
	"context"
	"math"

	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/refine"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// Plane is the value at t = 0 for many starts of both factors. The fields mean what they do in corridor.Plane.
type Plane struct {
	Factor        string
	X, Z          []float64
	Values        [][]float64
	ErrorEstimate float64
}

// planeScore is how far out, in deviations at the horizon, the starts of the second factor go.
const planeScore = 1.5

// PlaneStarts returns the x that are worth showing: the likely ones, as far as a wall or a little beyond a boundary on dates.
func PlaneStarts(p *equation.Problem) (starts [2]float64, err error) {
	unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
	if err != nil {
		return starts, err
	}
	deviations := func(k float64) float64 { return unit.FromUnit(0, k*math.Sqrt(p.Horizon)) }
	lower, upper := p.Boundaries(0)
	if len(p.Dates) > 0 || p.From > 0 {
		lower, upper = min(lower/p.Start, 1)*deviations(-0.5), max(upper/p.Start, 1)*deviations(0.5)
	}
	return [2]float64{max(lower, deviations(-2.5)), min(upper, deviations(2))}, nil
}

// NewPlane returns the work of finding the plane between two x, or says why the kernel cannot take it.
func NewPlane(method kernel.Kernel, r *equation.Reduced, from, to float64, o Goal) (func(context.Context) (Plane, error), error) {
	r, err := r.StartingIn(from, to)
	if err != nil {
		return nil, err
	}
	l, err := newLadder(method, r, func(r *equation.Reduced, level int) (*equation.Equation, error) {
		aim := aimAt(o, 1, level)
		aim.Margin += planeScore
		return r.Equation(aim, equation.ForValue)
	})
	return func(ctx context.Context) (Plane, error) {
		f := l.eq.Factor()
		lo, hi := f.Range(planeScore)
		if f.Root {
			lo = max(lo, min(f.Start, hi/50)) // on a boundary, the solution may be singular at 0
		}
		p := Plane{Factor: r.Second.Name(), X: numeric.Even(from, to, 120), Z: numeric.Even(lo, hi, 60)}
		tables := make([]refine.Sequence, len(p.X)*len(p.Z))
		err := l.climb(ctx, &climb{Goal: o, budget: refinementBudget / 2, run: runPlain, visit: func(m *march) (bool, error) {
			line := kernel.Layer{Slice: m.from.Slice, Re: make([]float64, len(m.from.Nodes))}
			p.Values, p.ErrorEstimate = nil, 0
			for j, z := range p.Z {
				m.from.Along(line.Re, z, 0)
				p.Values = append(p.Values, make([]float64, len(p.X)))
				for i, x := range p.X {
					value, _ := line.At(r.Unit.ToUnit(0, x))
					table := &tables[j*len(p.X)+i]
					table.Powers = l.plan.Powers
					table.Add(m.n, value)
					p.Values[j][i], p.ErrorEstimate = table.Best(), max(p.ErrorEstimate, table.Latest()/max(1, math.Abs(value)))
				}
			}
			return p.ErrorEstimate <= Slack*o.Tol, m.close()
		}})
		if o.N > 0 {
			p.ErrorEstimate = math.NaN()
		}
		return p, err
	}, err
}
