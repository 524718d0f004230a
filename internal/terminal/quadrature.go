package terminal

import (
	"container/heap"
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Epsilon is the relative error of one rounding.
const Epsilon = 0x1p-53

// Underflow bounds what a sum loses to terms that are too small for double precision.
const Underflow = 0x1p-1060

// Sum is an integral with what is known of its error.
type Sum struct {
	Value, Estimate float64
	// Mass is the integral of the absolute integrand, against which rounding counts.
	Mass float64
}

// Plus returns the sum of two integrals.
func (s Sum) Plus(other Sum) Sum {
	return Sum{s.Value + other.Value, s.Estimate + other.Estimate, s.Mass + other.Mass}
}

// Scaled returns v·exp(exponent), also where the exponential alone is out of range.
func Scaled(v, exponent float64) float64 {
	switch {
	case v == 0 && !math.IsNaN(exponent):
		return 0
	case math.Abs(exponent) < 700:
		return v * math.Exp(exponent)
	}
	half := math.Exp(exponent / 2)
	return v * half * half
}

// Integrand is Factor·exp(LogWeight + LogScale).
type Integrand struct {
	// Factor may jump at the ends of a cell. doubt is the error in its value.
	Factor func(u float64) (value, doubt float64)
	// LogWeight is continuous.
	LogWeight func(u float64) float64
	LogScale  float64
	// Grain is how far rounding may have moved the point at which Factor is taken.
	Grain func(u float64) float64
}

// Cell is a stretch of the line, and the most that it can add to an integral.
type Cell struct{ Lo, Hi, Bound float64 }

// The rough rule has nodes at the ends and in the middle, where a jump would hide from the fine one.
var fine, rough = numeric.Gauss(20), numeric.Lobatto(15)

// maxSplits and maxDepth limit the bisections, in all and of one cell.
const (
	maxSplits = 2000
	maxDepth  = 200
)

type panel struct {
	lo, hi float64
	// depth is −1 while the panel is an unvisited cell, whose miss is its bound.
	depth                    int
	value, mass, miss, noise float64
	// first and last are the integrand just inside the ends, and inset is how far inside.
	first, last, inset float64
}

// worstFirst is a heap of panels.
type worstFirst []panel

func (w worstFirst) Len() int           { return len(w) }
func (w worstFirst) Less(i, j int) bool { return w[i].miss > w[j].miss }
func (w worstFirst) Swap(i, j int)      { w[i], w[j] = w[j], w[i] }
func (w *worstFirst) Push(p any)        { *w = append(*w, p.(panel)) }

func (w *worstFirst) Pop() any {
	last := (*w)[len(*w)-1]
	*w = (*w)[:len(*w)-1]
	return last
}

// Over integrates over the cells, always working where the error may be largest, until it is below tol times
// the mass. That includes known, the mass of whatever the result will be added to. A cell that is never
// visited adds its bound to the estimate. resolved is false if the bisections ran out.
func (g Integrand) Over(cells []Cell, tol, known float64) (sum Sum, resolved bool) {
	open := make(worstFirst, len(cells), len(cells)+8)
	for i, c := range cells {
		open[i] = panel{lo: c.Lo, hi: c.Hi, depth: -1, miss: c.Bound}
		if math.IsNaN(c.Bound) {
			open[i].miss = math.Inf(1)
		}
	}
	heap.Init(&open)
	mass, splits := known, 0
	settle := func(p panel) { sum = sum.Plus(Sum{p.value, p.miss + p.noise, p.mass}) }
	visit := func(lo, hi float64, depth int) panel {
		p := g.apply(lo, hi, depth)
		mass += p.mass
		if p.miss > 2*p.noise && depth < maxDepth && hi-lo > 64*g.Grain((lo+hi)/2) {
			heap.Push(&open, p)
		} else {
			settle(p)
		}
		return p
	}
	for len(open) > 0 && open[0].miss > max(tol/16, 2e-15)*mass+Underflow {
		switch p := heap.Pop(&open).(panel); {
		case p.depth < 0:
			visit(p.lo, p.hi, 0)
		case splits < maxSplits:
			splits++
			mass -= p.mass
			left := visit(p.lo, (p.lo+p.hi)/2, p.depth+1)
			right := visit((p.lo+p.hi)/2, p.hi, p.depth+1)
			// Neither half sees a jump that lies next to the cut.
			sum.Estimate += math.Abs(right.first-left.last) * max(left.inset, right.inset)
		default:
			settle(p)
		}
	}
	for _, p := range open {
		settle(p)
	}
	return sum, splits < maxSplits
}

// inside returns the points at which Factor shows its limits at the ends of a panel.
func (g Integrand) inside(lo, hi float64) (left, right float64) {
	inset := func(end float64) float64 { return min(max(1e-13*(hi-lo), 8*g.Grain(end)), (hi-lo)/512) }
	return lo + inset(lo), hi - inset(hi)
}

// apply integrates over one panel by both rules.
func (g Integrand) apply(lo, hi float64, depth int) panel {
	p, width := panel{lo: lo, hi: hi, depth: depth}, hi-lo
	var variation, lastFactor, lastExponent float64
	for i, node := range fine.Nodes {
		u := lo + node*width
		factor, doubt := g.Factor(u)
		logWeight := g.LogWeight(u)
		exponent, share := logWeight+g.LogScale, fine.Weights[i]*width
		term := share * Scaled(factor, exponent)
		p.value += term
		p.mass += math.Abs(term)
		p.noise += share * Scaled(doubt, exponent)
		if term != 0 {
			p.noise += math.Abs(term) * Epsilon * (8 + 4*math.Abs(logWeight) + 2*math.Abs(g.LogScale))
		}
		if i > 0 {
			variation += Scaled(math.Abs(factor-lastFactor), min(exponent, lastExponent))
		}
		lastFactor, lastExponent = factor, exponent
	}
	p.noise += variation * g.Grain((lo+hi)/2)

	left, right := g.inside(lo, hi)
	p.inset = max(left-lo, hi-right)
	check := 0.0
	for i, node := range rough.Nodes {
		u := min(lo+node*width, hi)
		factor, _ := g.Factor(min(max(u, left), right))
		p.last = Scaled(factor, g.LogWeight(u)+g.LogScale)
		if i == 0 {
			p.first = p.last
		}
		check += rough.Weights[i] * width * p.last
	}
	if p.miss = math.Abs(p.value - check); !fault.Finite(check) {
		p.value = check
	}
	return p
}
