package exact

import "math"

// Greeks are derivatives of the real part of the value. One that is not known has an infinite uncertainty.
type Greeks struct{ Delta, Gamma, Theta, Vega Truth }

func (d *draft) greeks(scale float64) Greeks {
	inSpace := func(h float64) Truth { return d.solution(0, d.start+h) }
	less := d.conditioned(0, d.start).times(-1)
	central := func(f func(float64) Truth) func(float64) Truth {
		return func(h float64) Truth { return f(h).plus(f(-h).times(-1)).times(scale / (2 * h)) }
	}
	second := func(h float64) Truth { return inSpace(h).plus(inSpace(-h)).plus(less.times(2)).times(scale / (h * h)) }
	forward := func(h float64) Truth { return d.solution(h, d.start).plus(less).times(scale / h) }
	g := Greeks{
		Delta: limit(central(inSpace), d.room/4, 2),
		Gamma: limit(second, d.room/4, 2),
		Theta: limit(forward, d.calm/16, 1),
		Vega:  unknown,
	}
	if d.withVol != nil {
		g.Vega = limit(central(d.withVol), d.volSize/32, 2)
	}
	return g
}

// limit extrapolates a difference quotient, whose error is a series in h^power, to h = 0 (Ridders 1982). An entry of
// the table is trusted only as far as it agrees with the two entries behind it and with the one below it.
func limit(quotient func(h float64) Truth, h, power float64) Truth {
	const rows = 7
	var table [rows][rows]Truth
	for i := range rows {
		table[i][0] = quotient(math.Ldexp(h, -i))
		for j := 1; j <= i; j++ {
			gain := math.Exp2(power * float64(j))
			table[i][j] = table[i][j-1].times(gain).plus(table[i-1][j-1].times(-1)).times(1 / (gain - 1))
		}
	}
	best := unknown
	for i := 1; i < rows-1; i++ {
		for j := 1; j <= i; j++ {
			entry := table[i][j]
			for _, neighbour := range []Truth{table[i][j-1], table[i-1][j-1], table[i+1][j]} {
				entry.Uncertainty += 3 * math.Abs(entry.Value-neighbour.Value)
			}
			if entry.Uncertainty < best.Uncertainty {
				best = Truth{Value: entry.Value, Uncertainty: entry.Uncertainty}
			}
		}
	}
	return best
}
