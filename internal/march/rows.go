package march

import (
	"math"
	"slices"

	"github.com/corridor/corridor/grid"

	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/lawtable"
	"github.com/corridor/corridor/internal/numeric"
)

// row goes on from the latest time of the ledger by the flux through the walls.
func (l *Laws) row(t float64) (row lawtable.Row) {
	k, eq := l.indexAt(t), l.density.eq
	row = lawtable.Row{l.Survival[k], l.ExitLower[k], l.ExitUpper[k]}
	switch first := &eq.Ahead.Legs[0]; {
	case t > l.Times[len(l.Times)-1]*(1+1e-14):
		row[lawtable.Survival] = 0 // the march ended because every path had left
		return row
	case l.Discrete:
		return row
	case t < first.Stop:
		chances, _ := first.EarlyExits(eq.Unit.Clock(t))
		row = lawtable.Row{1 - chances[0] - chances[1], chances[0], chances[1]}
	case t > l.Times[k]:
		rule := numeric.Gauss(6)
		for g, u := range rule.Nodes {
			lower, upper := l.ExitDensity(l.Times[k] + u*(t-l.Times[k]))
			for side, rate := range [2]float64{lower, upper} {
				left := rule.Weights[g] * (t - l.Times[k]) * rate
				row[lawtable.Survival], row[lawtable.Exit+side] = row[lawtable.Survival]-left, row[lawtable.Exit+side]+left
			}
		}
	}
	row[lawtable.Density], row[lawtable.Density+1] = l.ExitDensity(t)
	return row
}

// tilted reads a sheet whose values are a density over the tilt.
type tilted struct {
	*sheet
	// left gives the chance of having left by each side, at a time on the clock.
	left [2]func(clock float64) float64
}

func readTilted(s *sheet) func(t float64) lawtable.Row {
	r, eq := &tilted{sheet: s}, s.eq
	for side := range r.left {
		r.left[side] = r.accumulate(side)
	}
	return func(t float64) (row lawtable.Row) {
		clock := eq.Unit.Clock(t)
		for side, left := range r.left {
			row[lawtable.Exit+side], row[lawtable.Density+side] = left(clock), eq.Unit.Pace(max(t, 1e-300))*r.rate(side, clock)
		}
		if row[lawtable.Survival] = 1 - row[lawtable.Exit] - row[lawtable.Exit+1]; row[lawtable.Survival] < 0.3 {
			row[lawtable.Survival] = r.survival(clock)
		}
		return row
	}
}

// legOf returns nil before the march begins, and after every path has left.
func (r *tilted) legOf(clock float64) *equation.Leg {
	if legs := r.eq.Legs; -clock >= legs[len(legs)-1].T1 || -clock < legs[0].T0*(1+1e-14) {
		return nil
	}
	return r.legAt(-clock)
}

func (r *tilted) rate(side int, clock float64) float64 {
	leg := r.legOf(clock)
	if first := &r.eq.Ahead.Legs[0]; clock <= first.T1 {
		_, rates := first.EarlyExits(clock)
		return rates[side]
	} else if leg == nil || !leg.Exits(side) {
		return 0
	}
	lower, upper := leg.Walls(-clock)
	wall := [2]float64{lower, upper}[side]
	return float64(1-2*side) / 2 * r.eq.Tilt(clock, wall) * r.interpolate(leg, max(-clock, leg.T0), wall, slopePart)
}

// accumulate integrates the flux leg by leg, and adds what each gate stops.
func (r *tilted) accumulate(side int) func(clock float64) float64 {
	eq, first := r.eq, &r.eq.Ahead.Legs[0]
	early, _ := first.EarlyExits(first.T1)
	begins, sums, parts := []float64{0}, []float64{0}, []func(float64) float64{func(clock float64) float64 {
		chances, _ := first.EarlyExits(clock)
		return chances[side]
	}}
	total := early[side]
	for i := range slices.Backward(eq.Legs) {
		leg, part := &eq.Legs[i], func(float64) float64 { return 0 }
		if leg.Exits(side) {
			edges := []float64{-leg.T1}
			for k, layer := range slices.Backward(r.layers[i]) {
				if k%4 == 0 {
					edges = append(edges, -layer.Time)
				}
			}
			part = lawtable.Accumulate(func(clock float64) float64 { return r.rate(side, clock) }, func(clock float64) float64 {
				lower, upper := leg.Walls(-clock)
				lo, hi := eq.Bulk(clock)
				wall := [2]float64{lower, upper}[side]
				return (wall - min(max(wall, lo), hi)) / math.Sqrt(clock)
			}, edges)
		}
		begins, sums, parts = append(begins, -leg.T1), append(sums, total), append(parts, part)
		total += part(-leg.T0)
		if event := &eq.Ahead.Legs[len(eq.Legs)-i].Event; !event.Reflects[side] {
			beyond := [2][2]float64{{math.Inf(-1), event.Lo}, {event.Hi, math.Inf(1)}}[side]
			total += r.mass(leg, -leg.T0, beyond[0], beyond[1])
		}
	}
	begins, sums, parts = append(begins, -eq.Legs[0].T0), append(sums, total), append(parts, func(float64) float64 { return 0 })
	return func(clock float64) float64 {
		k := numeric.Above(begins, clock*(1+1e-14)) - 1
		return sums[k] + parts[k](clock)
	}
}

func (r *tilted) survival(clock float64) float64 {
	if first := &r.eq.Ahead.Legs[0]; clock <= first.T1 {
		chances, _ := first.EarlyExits(clock)
		return 1 - chances[0] - chances[1]
	}
	leg, gate := r.legOf(clock), grid.OpenGate()
	if leg == nil {
		return 0
	}
	if clock*(1+1e-14) >= -leg.T0 {
		gate = r.eq.Ahead.Legs[len(r.eq.Legs)-leg.Index].Event.Gate
	}
	return r.mass(leg, min(clock, -leg.T0), gate.Lo, gate.Hi)
}

// mass integrates the density between two points.
func (r *tilted) mass(leg *equation.Leg, clock, lo, hi float64) (sum float64) {
	span, root := leg.Span(-clock), math.Sqrt(clock)
	if lo, hi = max(lo, span.Lo), min(hi, span.Hi); !(hi-lo > 1e-12*(span.Hi-span.Lo)) {
		return 0
	}
	from, to := r.eq.Bulk(clock)
	// The tilt falls off from the part of the range that is nearest to its bulk, and the faster the further out that is.
	scale := root / max(1, (max(lo-to, from-hi))/root/3)
	from, to = min(max(from, lo), hi), min(max(to, lo), hi)
	layer := r.layers[leg.Index][0]
	points := slices.Concat(numeric.Even(from-15*scale, from+9*scale, 8), numeric.Even(to-9*scale, to+15*scale, 8))
	for _, y := range layer.Cells() {
		points = append(points, span.Lo+(y-layer.lo)/layer.width*(span.Hi-span.Lo))
	}
	edges := numeric.Edges(max(lo, from-15*scale), min(hi, to+15*scale), points)
	for i := 1; i < len(edges); i++ {
		sum += numeric.Gauss(10).Sum(func(y float64) float64 { return r.eq.Tilt(clock, y) * r.interpolate(leg, -clock, y, realPart) }, edges[i-1], edges[i])
	}
	return sum
}
