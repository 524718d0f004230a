package refine_test

import (
	"math"
	"testing"

	"github.com/corridor/corridor/internal/refine"
)

// The limit of each sequence is 0, so the last value is its own error.
func TestTheEstimateCoversTheError(t *testing.T) {
	for name, c := range map[string]struct {
		law    refine.Law
		values []float64
	}{
		"slow":             {refine.Law{Gain: 30}, []float64{1, 0.75, 0.5625, 0.421875}},
		"resting":          {refine.Law{Gain: 1}, []float64{1, 0.05, 0.05, 0.05}},
		"lucky":            {refine.Law{Gain: 30}, []float64{1, 0.02, 0.02}},
		"lucky, once slow": {refine.Law{Gain: 30, Powers: []float64{40}}, []float64{1, 0.2, 0.02, 0.02}},
	} {
		s := refine.Sequence{Law: c.law}
		for i, v := range c.values {
			s.Add(1<<i, v)
		}
		if estimate := s.Estimate(0); estimate < s.Best()*(1-1e-9) {
			t.Errorf("%s: the estimate is %g for an error of %g", name, estimate, s.Best())
		}
	}
}

func TestAValueWithoutTwoDigitsIsDistrusted(t *testing.T) {
	if got := refine.Distrust(1e-7, 1e-6, 1e-16); math.Abs(got-1e-6) > 1e-20 {
		t.Errorf("one digit: got %g", got)
	}
	if got := refine.Distrust(1e-9, 1e-6, 1e-16); got != 1e-9 {
		t.Errorf("three digits: got %g", got)
	}
	if got := refine.Distrust(1e-15, 0, 1e-16); got != 1e-15 {
		t.Errorf("rounding alone: got %g", got)
	}
}
