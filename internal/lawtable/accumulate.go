package lawtable

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
)

// underflow is the score beyond which a normal density is 0.
const underflow = 39

// Accumulate returns the integral of a density from the first of the edges, with its relative accuracy
// however small it is. The density must be smooth between the edges, apart from a factor like exp(−score²/2).
func Accumulate(density, score func(t float64) float64, edges []float64) func(t float64) float64 {
	rule, ends, sums := numeric.Gauss(10), []float64{edges[0]}, []float64{0}
	var add func(lo, hi, atLo, atHi float64)
	add = func(lo, hi, atLo, atHi float64) {
		sum, nearest := sums[len(sums)-1], min(math.Abs(atLo), math.Abs(atHi))
		if atLo*atHi < 0 {
			nearest = 0
		}
		nothing := nearest > underflow || sum > 0 && -nearest*nearest/2 < math.Log(sum)-50
		if steep := math.Abs(atLo-atHi)*max(math.Abs(atLo), math.Abs(atHi), 2) > 5 || hi > 2*lo; steep && !nothing && hi-lo > 1e-13*hi {
			middle := math.Sqrt(lo) * math.Sqrt(hi)
			atMiddle := score(middle)
			add(lo, middle, atLo, atMiddle)
			add(middle, hi, atMiddle, atHi)
			return
		}
		ends, sums = append(ends, hi), append(sums, sum+rule.Sum(density, lo, hi))
	}
	for i, before := 1, score(edges[0]); i < len(edges); i++ {
		after := score(edges[i])
		add(edges[i-1], edges[i], before, after)
		before = after
	}
	return func(t float64) float64 {
		i := numeric.Above(ends, t) - 1
		if i < 0 {
			return 0
		} else if i == len(ends)-1 || t == ends[i] {
			return sums[i]
		}
		return sums[i] + rule.Sum(density, ends[i], t)
	}
}
