package paths

import (
	"errors"
	"math"
	"math/rand/v2"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

const (
	// mostNodes bounds the work of one pass over the tables.
	mostNodes = 6_000_000
	// nudge is how many standard deviations a point on a wall is moved inside. The chance
	// vanishes on the wall, so its slope stands in.
	nudge = 1e-7
)

var errUnlikely = fault.Unsupported("staying between these curves is too unlikely to sample; " +
	"widen them, or bring them nearer to the start")

// tabulate prepares the steps. Few conditions need the far tails of the tables, which are
// costly, so it resolves those only once a typical path has been seen to go there.
func (s *Sampler) tabulate() error {
	err := s.checkEnds()
	if err != nil {
		return err
	}
	if s.outOfReach() {
		return errUnlikely
	}
	for _, depth := range [...]struct{ floor, typical float64 }{{1e-40, 1e-12}, {1e-290, 1e-200}} {
		if err = s.fillTables(depth.floor); err == nil {
			err = s.pilot(depth.typical)
		}
		if !errors.Is(err, errUnlikely) {
			break
		}
	}
	return err
}

// outOfReach reports a gate so far from the free law that the chance of passing it underflows.
func (s *Sampler) outOfReach() bool {
	mean, variance := s.start, 0.0
	for k := range s.steps {
		st := &s.steps[k]
		mean = st.mean(mean)
		variance = variance*(1-st.pull)*(1-st.pull) + st.deviation*st.deviation
		if variance > 0 && max(st.lo-mean, mean-st.hi) > 40*math.Sqrt(variance) {
			return true
		}
	}
	return false
}

// fillTables works backward from the horizon.
func (s *Sampler) fillTables(floor float64) error {
	lowest, highest := s.extent()
	nodes, last := 0, len(s.steps)-1
	for k := last; k >= 0; k-- {
		st := &s.steps[k]
		if st.deviation == 0 {
			continue
		}
		lo, hi := max(st.lo, lowest), min(st.hi, highest)
		if !(hi > lo) {
			return fault.Invalid("", "lower and upper jump past each other%s, so no path survives; leave a gap",
				fault.Place(st.time, math.NaN()))
		}
		chance, scale, peak := s.chanceAfter(k)
		counted := func(w float64) float64 {
			if nodes++; nodes > mostNodes {
				return 0
			}
			return chance(w)
		}
		var height float64
		st.floor = floor
		st.ahead, height = newTable(counted, numeric.Edges(lo, hi, st.layers(), []float64{peak}), scale/1024, floor)
		// On a fine mesh, the first thousand steps show what the rest will take.
		if done := last - k + 1; nodes > mostNodes || done == 1000 && nodes/done*len(s.steps) > 3*mostNodes/2 {
			return fault.Unsupported("following these curves in %d steps is past the limit on work; "+
				"ask for fewer steps, or widen or smooth the curves", len(s.steps))
		}
		if !(height > 1e20*floor) {
			return errUnlikely
		}
		// Scaling the table has scaled its errors too.
		st.floor /= height
	}
	return nil
}

// extent returns bounds well beyond wherever a wall could push a path.
func (s *Sampler) extent() (lowest, highest float64) {
	lowest, highest = s.start, s.start
	for _, st := range s.steps {
		lowest, highest = min(lowest, st.hi), max(highest, st.lo)
	}
	if end := s.steps[len(s.steps)-1]; end.deviation == 0 {
		lowest, highest = min(lowest, end.target), max(highest, end.target)
	}
	return lowest - 8*s.spread(), highest + 8*s.spread()
}

// chanceAfter returns a function in proportion to the chance of staying inside from the end
// of step k, the scale of its finest features, and a point near its peak.
func (s *Sampler) chanceAfter(k int) (chance func(w float64) float64, scale, peak float64) {
	if k+1 == len(s.steps) {
		return func(float64) float64 { return 1 }, 0, math.NaN()
	}
	next := &s.steps[k+1]
	scale = math.Sqrt(next.walls.Duration)
	if next.deviation == 0 {
		end := min(next.target, next.walls.Upper1-nudge*scale)
		return func(w float64) float64 { return next.walls.Survival(w, end) / nudge }, scale, end - scale
	}
	return func(w float64) float64 { return next.mass(w, nil) }, scale, next.ahead.peak
}

// layers returns edges that resolve the thin layer which a steep wall sweeps before it.
func (s *step) layers() (edges []float64) {
	w := s.walls
	for _, wall := range [...]struct{ end, advance, inward float64 }{
		{w.Lower1, w.Lower1 - w.Lower0, 1},
		{w.Upper1, w.Upper0 - w.Upper1, -1},
	} {
		if steepness := wall.advance / s.deviation; steepness > 1 {
			count := min(int(math.Log2(steepness)/2)+1, 8)
			edges = append(edges, numeric.Toward(wall.end, wall.end+2*wall.inward*s.deviation, 0.25, count)...)
		}
	}
	return edges
}

// pilot sets the law of the first step, and follows one path to see that the tables
// there are above the given level.
func (s *Sampler) pilot(level float64) error {
	first := &s.steps[0]
	w := max(s.start, first.walls.Lower0+nudge*first.deviation)
	random := rand.New(rand.NewPCG(1, 1))
	// The last step to a fixed end has no table.
	for k := 0; k < len(s.steps) && s.steps[k].deviation > 0; k++ {
		st := &s.steps[k]
		l, ok := st.law(w)
		if !ok {
			return errUnlikely
		}
		if k == 0 {
			s.first = l
		}
		w = l.draw(random.Float64())
		if st.ahead.at(w) < level {
			return errUnlikely
		}
	}
	return nil
}
