package process

import (
	"math"

	"github.com/corridor/corridor/internal/fault"
)

// ShortRate is the Gaussian rate dr = Reversion·(Mean − r) dt + Vol dZ, from Start.
// Correlation is that of dZ with the noise of the asset.
type ShortRate struct{ Start, Reversion, Mean, Vol, Correlation float64 }

func (m ShortRate) valid() bool {
	return m.Reversion >= 0 && m.Vol >= 0 && math.Abs(m.Correlation) <= 1 && fault.Finite(m.Start+m.Reversion+m.Mean+m.Vol)
}

// RateStep is the joint normal law, over a time step, of the short rate's change and
// of its integral I, together with the increment of the asset's Brownian motion W.
// Given the rate r at the start, the rate at the end has mean RateShift + Decay·r
// and I has mean IntegralShift + Duration·r.
type RateStep struct {
	Decay, RateShift        float64
	Duration, IntegralShift float64
	RateVar, IntegralVar    float64
	RateIntegralCov         float64
	RateWCov, IntegralWCov  float64
}

// Step returns the law of a step of length dt under the pricing measure.
func (m ShortRate) Step(dt float64) RateStep {
	x := m.Reversion * dt
	duration := dt * expRemainder(1, x)
	lag := dt * dt * expRemainder(2, x) // the integral of duration over the step
	variance := m.Vol * m.Vol
	return RateStep{
		Decay:           math.Exp(-x),
		RateShift:       m.Mean * m.Reversion * duration,
		Duration:        duration,
		IntegralShift:   m.Mean * m.Reversion * lag,
		RateVar:         variance * dt * expRemainder(1, 2*x),
		IntegralVar:     variance * dt * dt * dt * (4*expRemainder(3, 2*x) - 2*expRemainder(3, x)),
		RateIntegralCov: variance * duration * duration / 2,
		RateWCov:        m.Correlation * m.Vol * duration,
		IntegralWCov:    m.Correlation * m.Vol * lag,
	}
}

// expRemainder is Σⱼ (−x)ʲ/(j+k)!, which avoids the cancellation in the usual
// formulas when the reversion is slow.
func expRemainder(k int, x float64) float64 {
	if x > 1 {
		remainder, factorial := math.Exp(-x), 1.0
		for j := 1; j <= k; j++ {
			remainder = (1/factorial - remainder) / x
			factorial *= float64(j)
		}
		return remainder
	}
	sum, terms := 0.0, 20
	if x < 0.1 {
		terms = 10
	}
	// The even and the odd terms run side by side.
	odd, square := 0.0, x*x
	for j := k + terms - 2; j >= k; j -= 2 {
		sum, odd = inverseFactorials[j]+square*sum, inverseFactorials[j+1]+square*odd
	}
	return sum - x*odd
}

var inverseFactorials = func() (table [23]float64) {
	for j, factorial := 0, 1.0; j < len(table); j, factorial = j+1, factorial*float64(j+1) {
		table[j] = 1 / factorial
	}
	return table
}()
