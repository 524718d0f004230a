package fortet

import (
	"context"
	"math"

	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/numeric"
)

// recursion is Fortet's. A path that is beyond the boundary at a time step first met
// it at that step or an earlier one, so the discounted chances q of first meeting it
// at each step and rate follow one from another.
func (m *model) recursion(ctx context.Context, n int) (float64, error) {
	w, dt := m.walls[0], m.end/float64(n)
	laws, levels := make([]law, n+1), make([]float64, n+1)
	for j := range laws {
		laws[j], levels[j] = m.law(float64(j)*dt), w.at(float64(j)*dt)
	}
	// Rates are spaced by the standard deviation of one step, about their mean.
	spacing, half := math.Sqrt(laws[1].step.RateVar), 0
	if m.rateSpread > 0 {
		half = int(math.Ceil(5.5 * m.rateSpread / spacing))
	}
	rate := func(j, i int) float64 { return laws[j].rateMean(m.rate) + float64(i-half)*spacing }

	// spread adds to row the chance of being beyond the boundary at step j, at each rate.
	spread := func(row []float64, weight float64, j int, l *law, r, y float64) {
		weight *= l.bond(r)
		excess := y + l.shift(r) - levels[j]
		if half == 0 {
			row[0] += weight * numeric.CDF(w.outward*excess/math.Sqrt(l.yVar))
			return
		}
		mean, deviation, slope := l.rateMean(r), math.Sqrt(l.step.RateVar), l.covariance/l.step.RateVar
		residual := math.Sqrt(max(l.yVar-slope*l.covariance, 1e-12*l.yVar))
		for i := range row {
			if gap := rate(j, i) - mean; math.Abs(gap) < 6*deviation {
				row[i] += weight * spacing / deviation * numeric.PDF(gap/deviation) * numeric.CDF(w.outward*(excess+slope*gap)/residual)
			}
		}
	}

	value := m.unwatched.Value
	q := make([][]float64, n+1)
	for j := 1; j <= n; j++ {
		if err := cost.Charge(ctx, termCost*float64(j)*float64((2*half+1)*(2*half+1))); err != nil {
			return 0, err
		}
		q[j] = make([]float64, 2*half+1)
		spread(q[j], 1, j, &laws[j], m.rate, 0)
		for v := 1; v < j; v++ {
			for u, chance := range q[v] {
				spread(q[j], -chance, j, &laws[j-v], rate(v, u), levels[v])
			}
		}
		// A path that meets the boundary gets the rebate in place of what it would have had.
		for i, chance := range q[j] {
			value += chance * (m.paid(w, float64(j)*dt) - m.free(m.law(m.end-(float64(j)-0.5)*dt), rate(j, i), levels[j]))
		}
	}
	return value, nil
}

// termCost is about the nanoseconds for one earlier step and one pair of rates.
const termCost = 30
