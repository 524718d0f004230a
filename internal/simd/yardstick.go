package simd

import (
	"math"
	"time"
)

// CountMultiplyAdds returns how many the products of matrices make while run does, padding included.
// It is for benchmarks: no other goroutine may use the package meanwhile.
func CountMultiplyAdds(run func()) (count int) {
	plain := best
	defer func() { best = plain }()
	best.multiply = func(dst, a, b []float64, rows, inner, columns, dstStride, aStride, bStride int) {
		count += rows * inner * columns
		plain.multiply(dst, a, b, rows, inner, columns, dstStride, aStride, bStride)
	}
	best.combine = func(dst, rows, weights []float64, stride int) {
		count += len(dst) * len(weights)
		plain.combine(dst, rows, weights, stride)
	}
	best.correlate = func(dst, src, taps []float64) {
		count += len(dst) * len(taps)
		plain.correlate(dst, src, taps)
	}
	run()
	return count
}

// Peak measures the most multiply-adds that the core makes in a second. It is NaN without vector code.
func Peak() float64 { return best.measurePeak() }

func (s *instructionSet) measurePeak() float64 {
	const rounds, chains = 200_000, 12
	if s.peak == nil {
		return math.NaN()
	}
	least := math.Inf(1)
	for range 50 {
		began := time.Now()
		s.peak(rounds)
		least = min(least, time.Since(began).Seconds())
	}
	return float64(rounds*chains*s.lanes) / least
}
