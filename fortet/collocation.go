package fortet

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/internal/terminal"
)

// collocation finds the layer ψ on each wall for which
//
//	v(t, r, y) = free(t, r, y) − ∫ₜᵀ (density of y at the wall at time s)·E[ψ(s, rₛ)] ds
//
// equals the rebate on the walls. In u = √(T − s), u·ψ is smooth. It is a polynomial
// on each panel in u, and a sum of Hermite polynomials in the rate.
type collocation struct {
	*model
	edges        []float64 // of the panels in u
	radau, gauss numeric.Rule
	scores       []float64     // the rates at which the equation holds, standardised
	layers       []simd.Matrix // for each panel solved: a row for each wall and node in u, a column for each degree

	sums
	mass float64 // of the terms subtracted since it was last cleared
}

func newCollocation(m *model, level int) *collocation {
	c := &collocation{model: m, radau: numeric.Radau(5 + level), gauss: numeric.Gauss(9 + 2*level), scores: []float64{0}}
	if m.rateSpread > 0 {
		c.scores = make([]float64, 4+2*level)
		quad.Hermite{}.FixedLocations(c.scores, make([]float64, len(c.scores)), math.Inf(-1), math.Inf(1))
		floats.Scale(math.Sqrt2, c.scores)
	}
	// Panels shrink toward the horizon, and toward each corner from before it.
	top := math.Sqrt(m.end)
	even := 3 + level
	graded := 2 + 2*level
	if gap := m.nearestBreak(); gap < 0.01*top {
		// A break of the payoff shapes the layer where u is about its distance from the wall.
		graded = max(graded, level+int(math.Log(gap/top)/math.Log(0.4)))
	}
	edges := append(numeric.Even(0, top, even), numeric.Toward(0, top/float64(even), 0.4, graded)...)
	for _, t := range m.knots {
		edges = append(edges, math.Sqrt(m.end-t))
	}
	for _, t := range m.breaks {
		u := math.Sqrt(m.end - t)
		edges = append(edges, numeric.Toward(u, u+top/float64(even), 0.3, 2+level)...)
	}
	c.edges = slices.CompactFunc(numeric.Edges(0, top, edges), func(a, b float64) bool { return math.Abs(a-b) < 1e-9*max(a, b, 1e-6*top) })
	c.edges[len(c.edges)-1] = top
	c.sums = newSums(len(c.radau.Nodes), len(c.scores))
	return c
}

func (c *collocation) points() int { return (len(c.edges) - 1) * len(c.radau.Nodes) }

// work is roughly the nanoseconds that solve takes.
func (c *collocation) work() float64 {
	rows := float64(c.points() * len(c.walls) * len(c.scores))
	return rows * float64(len(c.edges)*len(c.gauss.Nodes)*len(c.walls)) * float64(60+len(c.basis)*len(c.scores))
}

// meanRate is the centre of the Hermite polynomials at time t.
func (c *collocation) meanRate(t float64) float64 {
	if c.short == nil {
		return 0
	}
	gone, duration := -math.Expm1(-c.short.Reversion*t), t
	if gone > 1e-100 {
		duration = gone / c.short.Reversion
	}
	return c.rate + (c.short.Mean-c.rate)*gone - c.short.Vol*c.short.Vol*duration*duration/2
}

func (c *collocation) solve(ctx context.Context) (float64, error) {
	size := len(c.walls) * len(c.basis) * len(c.scores)
	rates := make([]float64, len(c.scores))
	for panel := range len(c.edges) - 1 {
		if err := cost.Charge(ctx, c.work()/float64(len(c.edges)-1)); err != nil {
			return 0, err
		}
		system, right, row := mat.NewDense(size, size, nil), make([]float64, size), 0
		for _, w := range c.walls {
			for _, node := range c.radau.Nodes {
				u := c.edges[panel] + node*(c.edges[panel+1]-c.edges[panel])
				t := max(c.end-u*u, 0)
				y, remaining := w.at(t), c.law(u*u)
				for i, score := range c.scores {
					rates[i] = c.meanRate(t) + score*c.rateSpread
					right[row+i] = c.free(remaining, rates[i], y) - c.paid(w, t)
				}
				c.subtractLayers(right[row:], system.RawMatrix().Data[row*size:], u, y, rates, 3)
				row += len(rates)
			}
		}
		var layer mat.VecDense
		if err := layer.SolveVec(system, mat.NewVecDense(size, right)); err != nil {
			return 0, fault.Unsupported("its collocation matrix is singular for this problem")
		}
		var solved simd.Matrix
		solved.Reset(size/len(rates), simd.Pad(len(rates)))
		for i := range size / len(rates) {
			copy(solved.Row(i), layer.RawVector().Data[i*len(rates):][:len(rates)])
		}
		c.layers = append(c.layers, solved)
	}
	value := []float64{c.unwatched.Value}
	c.mass = 0
	c.subtractLayers(value, nil, c.edges[len(c.edges)-1], 0, []float64{c.rate}, 40)
	return value[0], nil
}

// noise is the error that no refinement removes from the value that solve returned. The free value and the
// layers may cancel, so rounding counts against their sizes, not against what is left.
func (c *collocation) noise() float64 {
	largest := 0.0
	for _, layer := range c.layers {
		largest = max(largest, floats.Norm(layer.Data, math.Inf(1)))
	}
	rounding := c.tol + 40*c.slip/math.Sqrt(c.end) + 100*c.stretch + c.payoff.Noise
	noise := c.unwatched.Estimate + rounding*(c.unwatched.Mass+c.mass)
	if largest > 0 {
		// The density at a far wall underflows, whatever the layer that it multiplies.
		noise += 0x1p-1022*largest + terminal.Underflow
	}
	return noise
}
