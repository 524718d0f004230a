package premium

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/numeric"
)

// pasting is the equation which says that the slope of the value is −1 on the boundary, at each node.
type pasting struct {
	*boundary
	// terms has for each node the European term, and then the points of the integral over the earlier boundary.
	terms [][]term
}

// term is the worth of the strike and of the price below a level, some time ahead.
type term struct {
	inverse, shift float64    // turn the log of the price over the level into a score
	weights        [2]float64 // of the strike and the price, with their discounts
	shares         []float64  // of the nodes in the level, or nil for the strike
}

func (b *boundary) newPasting() *pasting {
	n := len(b.nodes) - 1
	p, gauss := &pasting{b, make([][]term, n+1)}, numeric.Gauss(n+8)
	shares, terms := make([]float64, 0, n*(n+1)*len(gauss.Nodes)), make([]term, 0, n*(len(gauss.Nodes)+1))
	newTerm := func(t, cash, asset float64) term {
		deviation := b.vol * math.Sqrt(t)
		return term{inverse: 1 / deviation, shift: (b.rate-b.yield)*t/deviation + deviation/2,
			weights: [2]float64{cash * math.Exp(-b.rate*t), asset * math.Exp(-b.yield*t)}}
	}
	for i := 1; i <= n; i++ {
		left, first := b.left(b.nodes[i]), len(terms)
		terms = append(terms, newTerm(left, 1, 1))
		for g, x := range gauss.Nodes {
			// With a time of left·sin², the root at each end is gone.
			sin, cos := math.Sincos(math.Pi / 2 * x * x)
			weight := 2 * left * sin * cos * math.Pi * x * gauss.Weights[g]
			b.depth(left * sin * sin)
			shares, terms = append(shares, b.basis...), append(terms, newTerm(left*cos*cos, b.rate*weight, b.yield*weight))
			terms[len(terms)-1].shares = shares[len(shares)-n-1:]
		}
		p.terms[i] = terms[first:]
	}
	return p
}

// miss returns the log of the ratio by which node i misses the equation, and writes its derivatives in the depths.
func (p *pasting) miss(depths []float64, i int, row []float64) float64 {
	var sums, own [2]float64
	var pulls [2][mostTerms + 1]float64
	logLevel := math.Log(p.top) - depths[i]
	for _, t := range p.terms[i] {
		logRatio, depth := logLevel, 0.0
		if t.shares != nil {
			depth = math.Sqrt(math.Abs(floats.Dot(t.shares, p.squares))) + 1e-100
			logRatio = depth - depths[i]
		}
		up := logRatio*t.inverse + t.shift
		down := up - 1/t.inverse
		parts := [2]float64{t.weights[0] * numeric.PDF(down) * t.inverse}
		slopes := [2]float64{-parts[0] * down * t.inverse}
		if t.weights[1] != 0 {
			density := t.weights[1] * numeric.PDF(up) * t.inverse
			parts[1], slopes[1] = density+t.weights[1]*numeric.CDF(up), density*(1-up*t.inverse)
		}
		for k, slope := range slopes {
			if sums[k], own[k] = sums[k]+parts[k], own[k]-slope; slope != 0 && t.shares != nil {
				floats.AddScaled(pulls[k][:len(t.shares)], slope/depth, t.shares)
			}
		}
	}
	for j := range row {
		row[j] = (pulls[0][j+1]/sums[0] - pulls[1][j+1]/sums[1]) * depths[j+1]
	}
	row[i-1] += 1 + own[0]/sums[0] - own[1]/sums[1]
	return math.Log(sums[0]/sums[1]) - logLevel
}
