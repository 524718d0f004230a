package exact

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

// rule is a Gauss-Legendre rule on (0, 1).
type rule struct{ nodes, weights []float64 }

var coarseRule, fineRule = newRule(16), newRule(20)

func newRule(order int) rule {
	r := rule{make([]float64, order), make([]float64, order)}
	quad.Legendre{}.FixedLocations(r.nodes, r.weights, 0, 1)
	return r
}

func (r rule) apply(f func(float64) float64, lo, hi float64) (sum, size float64) {
	for i, u := range r.nodes {
		term := (hi - lo) * r.weights[i] * f(lo+u*(hi-lo))
		sum, size = sum+term, size+math.Abs(term)
	}
	return sum, size
}

// integrate sums f over the panels between the edges, halving each until two rules agree.
func integrate(f func(float64) float64, edges []float64) (total Truth) {
	sums, size := make([]float64, len(edges)), 0.0
	for i := 1; i < len(edges); i++ {
		sum, part := coarseRule.apply(f, edges[i-1], edges[i])
		sums[i], size = sum, size+part
	}
	var refine func(lo, hi, coarse float64, depth int)
	refine = func(lo, hi, coarse float64, depth int) {
		fine, _ := fineRule.apply(f, lo, hi)
		if change := math.Abs(fine - coarse); !(change > 2e-14*size) || depth == 10 {
			total = total.plus(Truth{Value: fine, Uncertainty: change})
			return
		}
		mid := (lo + hi) / 2
		left, _ := coarseRule.apply(f, lo, mid)
		right, _ := coarseRule.apply(f, mid, hi)
		refine(lo, mid, left, depth+1)
		refine(mid, hi, right, depth+1)
	}
	for i := 1; i < len(edges); i++ {
		refine(edges[i-1], edges[i], sums[i], 0)
	}
	total.Uncertainty += rounded(size).Uncertainty
	return total
}

// panels divides (lo, hi) into pieces no longer than width, and further at the breaks.
func panels(lo, hi, width float64, breaks ...float64) []float64 {
	if !(lo < hi) {
		return nil
	}
	edges, count := []float64{hi}, math.Ceil((hi-lo)/width)
	for i := 0.0; i < count; i++ {
		edges = append(edges, lo+(hi-lo)*i/count)
	}
	for _, b := range breaks {
		if lo < b && b < hi {
			edges = append(edges, b)
		}
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}

// graded divides (0, length) into pieces that shrink geometrically toward 0, and further at the breaks.
func graded(length float64, breaks ...float64) []float64 {
	for edge := length / 3; edge > 1e-17*length; edge /= 3 {
		breaks = append(breaks, edge)
	}
	return panels(0, length, length/4, breaks...)
}

// againstGaussian integrates f(y) times the normal density over (lo, hi), as far out as that density is not 0.
func againstGaussian(f func(float64) float64, mean, variance, lo, hi float64, breaks []float64) Truth {
	sd := math.Sqrt(variance)
	return integrate(func(y float64) float64 { return gaussian(y-mean, variance) * f(y) },
		panels(max(lo, mean-38*sd), min(hi, mean+38*sd), 3*sd, breaks...))
}
