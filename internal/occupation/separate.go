package occupation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// product is a payoff in x times a weight in tau, which is smooth between the breaks.
type product struct {
	payoff fn.Func
	weight func(tau float64) float64
	breaks []float64
}

const mostProducts, mostBreaks = 5, 12

// separate writes a payoff as a sum of products, by cross approximation. The samples lie between all its breaks.
func separate(payoff fn.Func, unit *process.Unit, horizon float64, inside [2]float64, atoms []float64) (products []product, err error) {
	xs := states(payoff, unit, horizon, inside)
	var breaks, knots []float64
	for _, x := range xs {
		for _, tau := range atoms {
			step := 1e-9 * (horizon - 2*tau)
			if at, near, far := payoff.At(tau, x), payoff.At(tau+step, x), payoff.At(tau+2*step, x); math.Abs(at-near) > 10*math.Abs(near-far)+1e-12*math.Abs(at) {
				return nil, fault.Unsupported("the payoff jumps at tau = %g itself, which is whether the level is touched; state that as a boundary", tau)
			}
		}
		shape := payoff.ScanT(func(float64) float64 { return x }, 0, horizon)
		for _, tau := range shape.Breaks {
			if !slices.ContainsFunc(breaks, func(known float64) bool { return math.Abs(known-tau) < 1e-13*horizon }) {
				breaks = append(breaks, tau)
			}
		}
		if knots = append(knots[:min(len(knots), 200)], shape.Knots...); len(breaks) > mostBreaks || shape.Irregular {
			return nil, fault.Unsupported("it takes a payoff with at most %d kinks and jumps in tau, which must not move with x", mostBreaks)
		}
	}
	slices.Sort(breaks)
	taus := between(numeric.Edges(0, horizon, numeric.Even(0, horizon, 16), breaks, knots))
	rest := make([][]float64, len(xs))
	for i, x := range xs {
		for _, tau := range taus {
			rest[i] = append(rest[i], payoff.At(tau, x))
		}
		if size := floats.Norm(rest[i], math.Inf(1)); size > 0 && fault.Finite(floats.Sum(rest[i])) {
			floats.Scale(1/size, rest[i])
		} else if size != 0 {
			return nil, fault.Invalid("payoff", "is not finite for every tau at x = %g", x)
		}
	}
	var pivotXs, pivotTaus []float64
	for len(xs) > 0 {
		i, j := largest(rest)
		if math.Abs(rest[i][j]) < 1e-12 {
			break
		} else if len(pivotXs) == mostProducts {
			return nil, fault.Unsupported("it takes a payoff that is a sum of at most %d products of a function of x and one of tau", mostProducts)
		}
		pivotXs, pivotTaus = append(pivotXs, xs[i]), append(pivotTaus, taus[j])
		pivot := slices.Clone(rest[i])
		for _, row := range rest {
			floats.AddScaled(row, -row[j]/pivot[j], pivot)
		}
	}
	return crossed(payoff, pivotXs, pivotTaus, breaks), nil
}

// crossed returns the products that agree with the payoff along the given lines.
func crossed(payoff fn.Func, xs, taus, breaks []float64) (products []product) {
	if len(xs) == 0 {
		return nil
	}
	cross, inverse := mat.NewDense(len(xs), len(xs), nil), new(mat.Dense)
	cross.Apply(func(i, j int, _ float64) float64 { return payoff.At(taus[j], xs[i]) }, cross)
	_ = inverse.Inverse(cross) // its rows may differ in scale, but no pivot is small
	for r, tau := range taus {
		products = append(products, product{payoff.AtTime(tau), func(tau float64) (weight float64) {
			for i, x := range xs {
				weight += inverse.At(r, i) * payoff.At(tau, x)
			}
			return weight
		}, breaks})
	}
	return products
}

// states returns ends of paths that lie inside, with some between any two breaks of the payoff.
func states(payoff fn.Func, unit *process.Unit, horizon float64, inside [2]float64) (xs []float64) {
	centre, reach := 0.0, 9*math.Sqrt(horizon)
	if unit.Additive() {
		centre = unit.Mean(horizon)
	} else {
		reach += math.Abs(unit.Drift(horizon/2, 0)) * horizon
	}
	state := func(y float64) float64 { return unit.FromUnit(horizon, y) }
	ends := [2]float64{max(min(centre, 0)-reach, unit.ToUnit(horizon, inside[0])), min(max(centre, 0)+reach, unit.ToUnit(horizon, inside[1]))}
	for side := range ends {
		for tries := 0; math.IsNaN(state(ends[side])) && tries < 100; tries++ {
			ends[side] *= 0.97 // beyond a singular point
		}
	}
	if !(ends[0] < ends[1]) {
		return nil
	}
	edges := numeric.Even(ends[0], ends[1], 24)
	for _, share := range [...]float64{1e-6, 0.03, 0.37, 0.81, 1 - 1e-6} {
		edges = numeric.Edges(ends[0], ends[1], edges, payoff.ScanX(share*horizon, state, ends[0], ends[1]).Breaks)
	}
	for _, y := range between(edges) {
		xs = append(xs, state(y))
	}
	return xs
}

// between returns two points in each gap that is more than rounding.
func between(edges []float64) (points []float64) {
	for i, hi := range edges[1:] {
		if lo := edges[i]; hi-lo > 1e-11*(edges[len(edges)-1]-edges[0]) {
			points = append(points, lo+0.23*(hi-lo), lo+0.71*(hi-lo))
		}
	}
	return points
}

func largest(rows [][]float64) (i, j int) {
	for r, row := range rows {
		for c, entry := range row {
			if math.Abs(entry) > math.Abs(rows[i][j]) {
				i, j = r, c
			}
		}
	}
	return i, j
}
