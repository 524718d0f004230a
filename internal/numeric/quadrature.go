package numeric

import (
	"math"
	"slices"
)

// Rule is a quadrature rule on [0, 1] with increasing nodes.
type Rule struct {
	Nodes, Weights []float64
	// Bary holds the barycentric weights for interpolating at the nodes.
	Bary []float64
}

// Lobatto returns the n-point Gauss-Lobatto rule, which includes both ends. Its slices are shared.
func Lobatto(n int) Rule { return lobattoRules.get(n, newLobatto) }

func newLobatto(n int) Rule {
	nodes := make([]float64, n)
	nodes[n-1] = 1
	for i := 1; i < n-1; i++ {
		nodes[i] = legendreRoot(-math.Cos(math.Pi*float64(i)/float64(n-1)), n, n-2)
	}
	return interpolatory(nodes)
}

// Radau returns the n-point Gauss-Radau rule that includes the right end.
func Radau(n int) Rule {
	nodes := make([]float64, n)
	nodes[n-1] = 1
	for i := range n - 1 {
		nodes[i] = legendreRoot(-math.Cos(math.Pi*float64(2*i+1)/float64(2*n-1)), n, n-1)
	}
	return interpolatory(nodes)
}

// legendreRoot polishes a root x in [−1, 1] of Pₙ − Pₘ and maps it to [0, 1].
func legendreRoot(x float64, n, m int) float64 {
	for range 10 {
		a, da := legendre(n, x)
		b, db := legendre(m, x)
		x -= (a - b) / (da - db)
	}
	return (x + 1) / 2
}

func interpolatory(nodes []float64) Rule {
	r := Rule{Nodes: nodes, Weights: make([]float64, len(nodes)), Bary: Barycentric(nodes)}
	exact, basis := Gauss(len(nodes)), make([]float64, len(nodes))
	for g, x := range exact.Nodes {
		Cardinals(basis, nodes, r.Bary, x)
		for j, b := range basis {
			r.Weights[j] += exact.Weights[g] * b
		}
	}
	return r
}

// Sum applies the rule to f on [lo, hi].
func (r Rule) Sum(f func(float64) float64, lo, hi float64) (sum float64) {
	for i, u := range r.Nodes {
		sum += r.Weights[i] * f(lo+u*(hi-lo))
	}
	return sum * (hi - lo)
}

var fine, coarse = Gauss(20), Gauss(13)

// Integrate integrates f between the first and the last of edges, bisecting each
// interval until two Gauss rules agree to tol·max(1, |integral|). It returns the
// integral and the sum of the disagreements, with an allowance for rounding.
func Integrate(f func(float64) float64, edges []float64, tol float64) (value, estimate float64) {
	budget := 2000
	var add func(lo, hi float64, depth int)
	add = func(lo, hi float64, depth int) {
		sum := fine.Sum(f, lo, hi)
		miss := math.Abs(sum - coarse.Sum(f, lo, hi))
		if miss > max(tol/16, 2e-15)*max(math.Abs(sum), math.Abs(value), 1) && depth < 50 && budget > 0 {
			budget--
			add(lo, (lo+hi)/2, depth+1)
			add((lo+hi)/2, hi, depth+1)
			return
		}
		value += sum
		estimate += miss + 1e-15*math.Abs(sum)
	}
	for i := 1; i < len(edges); i++ {
		if edges[i] > edges[i-1] {
			add(edges[i-1], edges[i], 0)
		}
	}
	return value, estimate
}

// Edges returns lo, hi and the given points between them, sorted and distinct.
func Edges(lo, hi float64, points ...[]float64) []float64 {
	edges := append(make([]float64, 0, 8), lo, hi)
	for _, list := range points {
		for _, p := range list {
			if p > lo && p < hi {
				edges = append(edges, p)
			}
		}
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}

// Even returns the n+1 ends of n equal parts of [lo, hi].
func Even(lo, hi float64, n int) []float64 {
	points := make([]float64, n+1)
	for i := range points {
		points[i] = lo + (hi-lo)*float64(i)/float64(n)
	}
	points[n] = hi
	return points
}

// Toward returns n points that approach target from start, each ratio times as
// far away as the one before.
func Toward(target, start, ratio float64, n int) []float64 {
	points := make([]float64, n)
	gap := start - target
	for i := range points {
		gap *= ratio
		points[i] = target + gap
	}
	return points
}
