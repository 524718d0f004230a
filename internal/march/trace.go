package march

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// trace is the value of an American option along one boundary, through one leg. Its excess over the claim is
// smooth between the times at which the exercise boundary crosses, and is 0 where the holder stops.
type trace struct {
	leg *equation.Leg
	// roots are those of the time left in the leg, increasing. A crossing is among them, with an excess of 0.
	roots, excess []float64
	stops         []bool
	crossings     []float64 // in calendar time
}

func newTrace(s *sheet, leg *equation.Leg, level func(t float64) float64, regions []kernel.ExerciseRegion) *trace {
	tr, claim := &trace{leg: leg}, make([]float64, 1)
	var depths []float64
	for _, layer := range slices.Backward(s.layers[leg.Index]) {
		t := leg.Calendar(layer.Time)
		x := level(t)
		y := s.eq.Unit.ToUnit(t, x)
		y = min(max(y, layer.Lo), layer.Hi)
		leg.Claim(claim, layer.Time, []float64{y})
		// depth is how far the boundary lies within a region of exercise.
		depth := math.Inf(-1)
		for _, r := range regions {
			if math.Abs(r.Time-t) <= 8*equation.Roundoff*s.eq.Problem.Horizon {
				depth = max(depth, min(x-r.From, r.To-x))
			}
		}
		tr.roots, tr.excess = append(tr.roots, math.Sqrt(leg.T1-layer.Time)), append(tr.excess, readLayer(&layer.Layer, y, realPart)-claim[0])
		tr.stops, depths = append(tr.stops, depth >= 0), append(depths, depth)
	}
	for k := len(depths) - 1; k > 0; k-- {
		if tr.stops[k] == tr.stops[k-1] {
			continue
		}
		root, first := (tr.roots[k-1]+tr.roots[k])/2, numeric.Stencil(k, min(4, len(depths)), len(depths))
		if near := depths[first:min(first+4, len(depths))]; fault.Finite(floats.Sum(near)) {
			roots := slices.Clone(tr.roots[first : first+len(near)])
			depth := func(root float64) float64 { return numeric.Taylor(roots, near, root)[0] }
			root = numeric.Root(depth, tr.roots[k-1], tr.roots[k], depths[k-1], depths[k], 0)
		}
		tr.crossings = append(tr.crossings, leg.Calendar(leg.T1-root*root))
		// The node on its waiting side is left out if the two would nearly coincide.
		waits := k
		if tr.stops[k] {
			waits = k - 1
		}
		if math.Abs(root-tr.roots[waits]) < (tr.roots[k]-tr.roots[k-1])/5 && waits+1 < len(depths) {
			tr.roots[waits], tr.excess[waits] = root, 0
		} else {
			tr.roots[2*k-1-waits], tr.excess[2*k-1-waits], tr.stops[2*k-1-waits] = root, 0, false
		}
	}
	return tr
}

func (tr *trace) at(clock float64) float64 {
	root := math.Sqrt(max(tr.leg.T1-clock, 0))
	k := min(numeric.Above(tr.roots, root), len(tr.roots)-1)
	if k == 0 {
		return tr.excess[0]
	} else if tr.stops[k] || tr.stops[k-1] {
		return 0
	}
	// The stencil grows on both sides, but not past a crossing, nor toward nodes that crowd together.
	first, end := k-1, k+1
	for grown := true; grown && end-first < 8; {
		grown = false
		if first > 0 && !tr.stops[first-1] && tr.roots[first-1] > root/5 {
			first, grown = first-1, true
		}
		if end < len(tr.roots) && !tr.stops[end] && tr.roots[end] < 5*root {
			end, grown = end+1, true
		}
	}
	return numeric.Taylor(tr.roots[first:end], tr.excess[first:], root)[0]
}

// traced returns the discounted value of the plain option on the walls of a knock-in, and the times at which that has
// a kink. Elsewhere it falls back on the given function.
func traced(s *sheet, in *equation.Problem, regions []kernel.ExerciseRegion, elsewhere func(t, x float64) float64) (value func(t, x float64) float64, kinks []float64) {
	var traces [2][]*trace
	alwaysWatched := len(in.Dates) == 0 && in.Watches(0) && in.Watches(in.Horizon)
	for side, curve := range [2]fn.Func{in.Lower, in.Upper} {
		if !alwaysWatched || !curve.IsSet() || in.Mirrors[side] {
			continue
		}
		for i := range s.eq.Legs {
			tr := newTrace(s, &s.eq.Legs[i], func(t float64) float64 { return curve.At(t, 0) }, regions)
			traces[side], kinks = append(traces[side], tr), append(kinks, tr.crossings...)
		}
	}
	return func(t, x float64) float64 {
		lower, upper := in.Boundaries(t)
		side, clock := slices.Index([]float64{lower, upper}, x), s.eq.Unit.Clock(t)
		if side < 0 || traces[side] == nil {
			return elsewhere(t, x)
		}
		return s.eq.Discount(t)*s.eq.Problem.Claim.At(0, x) + traces[side][s.legAt(clock).Index].at(clock)
	}, kinks
}
