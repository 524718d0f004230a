package grid

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
)

// overhang is how far u runs past each end, by when the weights are below 1e-16.
const overhang = 3.55

// DoubleExponential lays the trapezoidal rule with the given step in a variable u,
// between each pair of the span's ends and breaks. As in Broadie and Yamamoto (2005),
// nodes crowd double-exponentially toward the ends and are spaced evenly, at
// scale·step, in between, so a long interval costs no more than a uniform rule.
// A half-line is the interval up to its cut. Such a slice cannot be interpolated.
func (s *Slice) DoubleExponential(span Span, scale, step float64) error {
	if err := s.reset(span, Extent(span, scale)/step+2*float64(len(span.Breaks)+1), numeric.Rule{}); err != nil {
		return err
	}
	for lo, hi := range span.stretches {
		length := (hi - lo) / scale
		last := math.Floor((length/2 + overhang) / step)
		for k := -last; k <= last; k++ {
			// The rule is symmetric. Measuring from the nearer end keeps the digits there.
			u := length/2 - math.Abs(k)*step
			near, far := math.Exp(-u), math.Exp(u-length)
			phi := u - near + far
			rise, fall := math.Exp(-math.Abs(phi)), math.Exp(phi-length)
			depth := scale * (max(phi, 0) + math.Log1p(rise) - math.Log1p(fall))
			logistic := 1 / (1 + rise)
			if phi < 0 {
				logistic *= rise
			}
			node := lo + depth
			if k > 0 {
				node = hi - depth
			}
			if node > lo && node < hi {
				s.Nodes = append(s.Nodes, node)
				s.Weights = append(s.Weights, scale*step*(logistic-fall/(1+fall))*(1+near+far))
			}
		}
	}
	return nil
}

// Extent returns the length in u of [Slice.DoubleExponential]: its nodes times its step.
func Extent(span Span, scale float64) (extent float64) {
	for lo, hi := range span.stretches {
		extent += (hi-lo)/scale + 2*overhang
	}
	return extent
}
