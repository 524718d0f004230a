package numeric

import (
	"math"
	"sync/atomic"
)

// rules holds the rules of one family, each from its first use if its order is low.
type rules [129]atomic.Pointer[Rule]

var gaussRules, lobattoRules rules

func (r *rules) get(n int, compute func(n int) Rule) Rule {
	if n >= len(r) {
		return compute(n)
	}
	if cached := r[n].Load(); cached != nil {
		return *cached
	}
	rule := compute(n)
	r[n].Store(&rule)
	return rule
}

// Gauss returns the n-point Gauss-Legendre rule. Its slices are shared, and must not be changed.
func Gauss(n int) Rule { return gaussRules.get(n, newGauss) }

// newGauss finds the nodes by Newton's method. gonum's tables are not used: the one for 26 points has zero weights.
func newGauss(n int) Rule {
	r := Rule{Nodes: make([]float64, n), Weights: make([]float64, n)}
	for i := range (n + 1) / 2 {
		x := math.Cos(math.Pi * (float64(i) + 0.75) / (float64(n) + 0.5))
		for range 5 {
			value, slope := legendre(n, x)
			x -= value / slope
		}
		_, slope := legendre(n, x)
		weight := 1 / ((1 - x) * (1 + x) * slope * slope)
		r.Nodes[i], r.Nodes[n-1-i] = (1-x)/2, (1+x)/2
		r.Weights[i], r.Weights[n-1-i] = weight, weight
	}
	r.Bary = Barycentric(r.Nodes)
	return r
}

// legendre returns Pₙ(x) and its derivative.
func legendre(n int, x float64) (value, slope float64) {
	previous := 0.0
	value = 1
	for k := 1.0; k <= float64(n); k++ {
		slope = k*value + x*slope
		value, previous = ((2*k-1)*x*value-(k-1)*previous)/k, value
	}
	return value, slope
}
