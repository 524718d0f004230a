package numeric

import "math"

// Root narrows a sign change of f between lo and hi to a width of tol, or to
// neighbouring floats, by the Illinois rule with bisection as a safeguard.
// fLo and fHi are the values at the ends.
func Root(f func(float64) float64, lo, hi, fLo, fHi, tol float64) float64 {
	if fLo == 0 {
		return lo
	}
	tol = max(tol, 1e-18*(hi-lo))
	lastMoved, width := 0, math.Inf(1)
	for i := 0; hi-lo > tol && fHi != 0; i++ {
		x := lo + (hi-lo)*fLo/(fLo-fHi)
		stalled := i%3 == 2 && hi-lo > width/4
		if i%3 == 0 {
			width = hi - lo
		}
		if stalled || !(x > lo && x < hi) {
			x = lo + (hi-lo)/2
		}
		if x <= lo || x >= hi {
			break
		}
		if v := f(x); v != 0 && (v < 0) == (fLo < 0) {
			if lo, fLo = x, v; lastMoved < 0 {
				fHi /= 2
			}
			lastMoved = -1
		} else {
			if hi, fHi = x, v; lastMoved > 0 {
				fLo /= 2
			}
			lastMoved = 1
		}
	}
	return hi
}

// Minimum locates a local minimum of f in [lo, hi] by golden section, shrinking
// the interval the given number of times.
func Minimum(f func(float64) float64, lo, hi float64, rounds int) (x, value float64) {
	const ratio = math.Phi - 1
	left, right := hi-ratio*(hi-lo), lo+ratio*(hi-lo)
	fLeft, fRight := f(left), f(right)
	for range rounds {
		if fLeft < fRight {
			hi, right, fRight = right, left, fLeft
			left = hi - ratio*(hi-lo)
			fLeft = f(left)
		} else {
			lo, left, fLeft = left, right, fRight
			right = lo + ratio*(hi-lo)
			fRight = f(right)
		}
	}
	return left, fLeft
}

// Roots returns, in order and to a width of tol, the sign changes of f between the
// sorted samples. It also searches each dip of |f| for a close pair of them.
func Roots(f func(float64) float64, samples []float64, tol float64) (roots []float64) {
	values := make([]float64, len(samples))
	for i, x := range samples {
		values[i] = f(x)
	}
	for i := 1; i < len(samples); i++ {
		before, here := values[i-1], values[i]
		if math.IsNaN(before) || math.IsNaN(here) {
			continue
		}
		if (before < 0) != (here < 0) || (before == 0) != (here == 0) {
			roots = appendNew(roots, Root(f, samples[i-1], samples[i], before, here, tol))
			continue
		}
		if i+1 == len(samples) {
			break
		}
		sign, after := math.Copysign(1, here), values[i+1]
		rise := sign * (before + after - 2*here)
		if sign*before > sign*here && sign*after >= sign*here && sign*here < 4*rise {
			x, dip := Minimum(func(x float64) float64 { return sign * f(x) }, samples[i-1], samples[i+1], 40)
			if dip < 0 {
				roots = appendNew(roots, Root(f, samples[i-1], x, before, sign*dip, tol))
				roots = appendNew(roots, Root(f, x, samples[i+1], sign*dip, after, tol))
			}
		}
	}
	return roots
}

func appendNew(sorted []float64, x float64) []float64 {
	if n := len(sorted); n > 0 && sorted[n-1] >= x {
		return sorted
	}
	return append(sorted, x)
}

// Above returns the index of the first sorted value that exceeds x. It looks at the
// ends first, where most searches in a march end.
func Above(sorted []float64, x float64) int {
	lo, hi := 0, len(sorted)
	if hi == 0 || sorted[0] > x {
		return 0
	}
	if sorted[hi-1] <= x {
		return hi
	}
	for lo < hi {
		if middle := (lo + hi) / 2; sorted[middle] > x {
			hi = middle
		} else {
			lo = middle + 1
		}
	}
	return lo
}

// Runs appends the two ends of each run of nodes at which a condition holds. An end lies midway to
// the next node, or at infinity if there is none.
func Runs(dst, nodes []float64, holds func(j int) bool) []float64 {
	within, before := false, math.Inf(-1)
	for j, y := range nodes {
		if holds(j) != within {
			dst, within = append(dst, (before+y)/2), !within
		}
		before = y
	}
	if within {
		dst = append(dst, math.Inf(1))
	}
	return dst
}
