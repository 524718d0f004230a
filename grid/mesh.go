package grid

import "math"

// Steps returns how many of about n steps go to a stretch that takes the given share
// of the time. Shares are rounded up to eighths, so that when n is a multiple of 8
// and doubles, every stretch doubles its steps, as extrapolation requires.
func Steps(n int, share float64) int {
	eighths := max(1, math.Ceil(8*share-1e-9))
	return int(math.Ceil(float64(n) * eighths / 8))
}

// Doubling returns first, 2·first, 4·first, … up to last.
func Doubling(first, last int) (levels []int) {
	for n := first; n > 0 && n <= last; n *= 2 {
		levels = append(levels, n)
	}
	return levels
}
