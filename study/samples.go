package study

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// samples are the logs of the errors that carry information.
type samples struct{ n, logN, logError []float64 }

func (s samples) len() int { return len(s.n) }

func (s samples) slice(from, to int) samples {
	return samples{s.n[from:to], s.logN[from:to], s.logError[from:to]}
}

func (s samples) with(n, logN, logError float64) samples {
	return samples{append(s.n, n), append(s.logN, logN), append(s.logError, logError)}
}

// line is a least-squares fit.
type line struct{ intercept, slope, rms, worst float64 }

func regress(x, y []float64) (l line) {
	l.intercept, l.slope = stat.LinearRegression(x, y, nil, false)
	for i := range x {
		residual := math.Abs(y[i] - l.intercept - l.slope*x[i])
		l.rms, l.worst = math.Hypot(l.rms, residual), max(l.worst, residual)
	}
	l.rms /= math.Sqrt(float64(len(x)))
	return l
}

func (s samples) power() line { return regress(s.logN, s.logError) }

// untilRounding drops the runs from where an error that may be rounding stops falling as it did.
func (s samples) untilRounding(rounding float64) samples {
	for i := 2; i < s.len(); i++ {
		before, now := s.slice(0, i).power().slope, s.slice(i-1, i+1).power().slope
		if slices.Max(s.logError[i:]) < math.Log(rounding) && now > before/2 {
			return s.slice(0, i)
		}
	}
	return s
}

// withoutPlateau drops the last runs if the error fell a long way and then stopped, as
// it does at the rounding floor or at the error of the reference.
func (s samples) withoutPlateau() samples {
	for first := 2; first < s.len()-1; first++ {
		head, tail := s.slice(0, first), s.slice(first, s.len())
		falling := head.power().slope
		flat := tail.power().slope > falling/5 && slices.Max(tail.logError)-slices.Min(tail.logError) < 3
		if falling < 0 && flat && head.logError[0]-slices.Max(tail.logError) > math.Log(100) {
			return head
		}
	}
	return s
}

// resolved drops the first runs if their error is as large as the value.
func (s samples) resolved(size float64) samples {
	first := slices.IndexFunc(s.logError, func(e float64) bool { return e < math.Log(size) })
	return s.slice(max(first, 0), s.len())
}

// exponential reports errors that fall steeply, and along a straighter line against n
// than against log n.
func (s samples) exponential() bool {
	if s.len() < 3 {
		return false
	}
	power := s.power()
	return power.slope < -5 && (regress(s.n, s.logError).rms < 0.9*power.rms || power.slope < -14)
}

// powerRange returns the longest and finest run of samples that is very nearly a line.
// Failing that it accepts scatter about a clear trend, as a lattice shows.
func (s samples) powerRange() (samples, bool) {
	n := s.len()
	if n < 3 {
		return s, n == 2
	}
	shortest := max(3, (2*n+2)/3-1)
	for length := n; length >= shortest; length-- {
		for end := n; end >= max(length, n-1); end-- {
			if window := s.slice(end-length, end); window.power().worst < 0.05 && (length > 3 || end == n && n <= 5) {
				return window, true
			}
		}
	}
	for first := 0; n-first >= shortest; first++ {
		window := s.slice(first, n)
		if rms := window.power().rms; rms < 0.1 || rms < 0.4*stat.PopStdDev(window.logError, nil) {
			return window, true
		}
	}
	// The interval will show whether wider scatter leaves an order. A bend is no scatter.
	return s, n >= 5 && !slices.IsSorted(s.logError) && !slices.IsSortedFunc(s.logError, func(a, b float64) int { return cmp.Compare(b, a) })
}

// crests counts the samples that stand above both neighbours.
func (s samples) crests() (count int) {
	for i := 1; i < s.len()-1; i++ {
		if s.logError[i] > max(s.logError[i-1], s.logError[i+1]) {
			count++
		}
	}
	return count
}

// sawtooth reports many errors that rise again and again, as those of a tree do.
func (s samples) sawtooth() bool { return s.len() >= 20 && s.crests() >= 3 && s.power().worst > 0.05 }

// peaks returns the sample that stands highest above the trend in each of a few equal ranges of log n.
func (s samples) peaks() samples {
	ranges := min(s.len()/5, 8)
	width := (s.logN[s.len()-1] - s.logN[0]) / float64(ranges)
	rangeOf := func(i int) int { return min(int((s.logN[i]-s.logN[0])/width), ranges-1) }
	peaks := s
	for range 3 {
		slope := peaks.power().slope
		height := func(i int) float64 { return s.logError[i] - slope*s.logN[i] }
		peaks = samples{}
		for i, best := 0, 0; i < s.len(); i++ {
			if height(i) > height(best) {
				best = i
			}
			if i+1 == s.len() || rangeOf(i+1) != rangeOf(i) {
				peaks, best = peaks.with(s.n[best], s.logN[best], s.logError[best]), i+1
			}
		}
	}
	return peaks
}

// levelsOff reports that the errors hardly change over the last eightfold rise in n.
func (s samples) levelsOff() bool {
	first := s.len() - 1
	for first >= 0 && s.n[first] > s.n[s.len()-1]/8 {
		first--
	}
	if first < 0 || s.len()-first < 3 {
		return false
	}
	tail := s.slice(first, s.len())
	return math.Abs(tail.power().slope) < 0.1 && slices.Max(tail.logError)-slices.Min(tail.logError) < 0.4
}
