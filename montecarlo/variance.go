package montecarlo

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
)

// stepVariance takes the variance on by the quadratic-exponential scheme of Andersen (2008). It returns the move of log x
// beside that of the forward, whose exponential has mean 1, and the integral of the variance.
func (w *walker) stepVariance(p *path, st *step, z float64) (move, integral float64) {
	v, before, dt, decay, time := w.variance, p.second, st.end-st.begin, st.rates.Decay, st.rates.Duration
	mean := before*decay + v.Mean*v.Reversion*time
	// The standard deviation of the next variance, over its vol, which may be 0.
	spread := math.Sqrt(time * (before*decay + v.Mean*v.Reversion*time/2))
	if mean == 0 {
		return 0, 0
	}
	// The move is linear in the surprise (next − mean)/vol, apart from the noise of its own.
	own, expected := 1-v.Correlation*v.Correlation, v.Mean*dt+(before-v.Mean)*time
	loading := v.Correlation*(1+v.Reversion*dt/2) - v.Vol*dt/4
	power, ratio := loading+own*v.Vol*dt/4, v.Vol*v.Vol*spread*spread/(mean*mean)
	var surprise, cumulant float64
	if noise := w.random.NormFloat64(); ratio <= 1.5 {
		// The next variance is a multiple of (1 + c·noise)².
		scaled := math.Sqrt(1 / (2 - ratio + math.Sqrt(4-2*ratio)))
		c := scaled * math.Sqrt(ratio)
		size := scaled * spread / (1 + c*c)
		surprise = size * (2*noise + c*(noise*noise-1))
		a := power * size
		cumulant = 2*a*a/(1-2*a*c) - a*c - math.Log1p(-2*a*c)/2
	} else {
		alive := 2 / (ratio + 1)
		next := mean / alive * max(math.Log(alive/numeric.CDF(noise)), 0)
		surprise = (next - mean) / v.Vol
		cumulant = math.Log(1-alive+alive/(1-power/v.Vol*mean/alive)) - power/v.Vol*mean
	}
	if math.IsNaN(cumulant) {
		w.faults.Fail(errLongStep(dt))
	}
	p.second, integral = max(mean+v.Vol*surprise, 0), max(expected+v.Vol*surprise*dt/2, 0)
	return loading*surprise - cumulant - own*expected/2 + math.Sqrt(own*integral)*z, integral
}
