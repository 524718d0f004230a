package tree

import (
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/numeric"
)

// holder takes the payoff wherever that is worth more than going on.
type holder struct {
	*tree
	xs, payoffs []float64
	date        int     // the latest exercise date that has not been passed
	discounted  float64 // the factor on the payoff at the latest step, or 0 without a right
	regions     []corridor.ExerciseRegion
}

func (t *tree) newHolder(l layer) *holder {
	h := &holder{tree: t, date: len(t.ExerciseDates) - 1}
	for j := 0; j < len(l) && (t.American || h.date >= 0); j++ {
		x := t.unit.FromUnit(0, t.position(l, j))
		h.xs, h.payoffs = append(h.xs, x), append(h.payoffs, t.Payoff.Or(1).At(0, x))
	}
	return h
}

// decide projects the values after k steps. An American holder may stop before a date finds the path outside,
// and on touching a boundary that is watched all the time.
func (h *holder) decide(l layer, k int, gates []grid.Gate) {
	step := func() int { return int(max(1, math.Round(h.unit.Clock(h.ExerciseDates[h.date])/h.duration()))) }
	for h.date >= 0 && step() > k {
		h.date--
	}
	if h.discounted = 0; !h.American && (h.date < 0 || step() < k) {
		return
	}
	h.discounted = h.discount(h.time(k))
	first, end := 0, len(l)
	for _, g := range gates {
		if lo, hi := h.inside(l, g); !h.American {
			first, end = max(first, lo), min(end, hi)
		} else if !h.onDates() && (h.Window.From == 0 || h.Watches(h.time(k-1))) {
			first, end = lo, hi
			h.touch(l[:lo], g.Lo)
			h.touch(l[hi:], g.Hi)
		}
	}
	for j := first; j < end; j++ {
		l[j] = max(l[j], h.discounted*h.faults.Check("payoff", h.payoffs[j], math.NaN(), h.xs[j]))
	}
}

func (h *holder) touch(beyond layer, level float64) {
	if len(beyond) > 0 {
		x := h.unit.FromUnit(0, level)
		numeric.Fill(beyond, max(beyond[0], h.discounted*h.faults.Check("payoff", h.Payoff.Or(1).At(0, x), math.NaN(), x)))
	}
}

// note records where the holder has stopped, among the nodes that the start can reach.
func (h *holder) note(l layer, k int) {
	if h.discounted == 0 || h.American && k%(1+h.steps/256) != 0 {
		return
	}
	first := max(l.centre()-min(k, int(6*math.Sqrt(h.Horizon)/h.spacing)), 1)
	ends := numeric.Runs(nil, h.xs[first:len(l)-first], func(j int) bool {
		return h.payoffs[first+j] != 0 && l[first+j] == h.discounted*h.payoffs[first+j]
	})
	for i := len(ends) - 2; i >= 0; i -= 2 {
		h.regions = append(h.regions, corridor.ExerciseRegion{Time: h.time(k), From: ends[i], To: ends[i+1]})
	}
}
