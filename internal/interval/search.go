package interval

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/numeric"
)

// The limits of one search, in ranges examined and in changes found.
const (
	maxRanges  = 400_000
	maxChanges = 50_000
	// patience is the ranges after which a search asks whether it can end at all.
	patience = 1000
)

// Line is a path through (t, x) along which one of the two moves, monotonically, and the other stays fixed.
type Line struct {
	// Moving gives the coordinate that moves, from the parameter of the path.
	Moving func(u float64) float64
	Fixed  float64
	// InT says that the one that moves is t.
	InT bool
}

// Changes returns, in order, the parameters strictly between the first and the last of edges at which s changes
// along the line. The other edges are changes found before, and are not found again. The rest of the range is
// proved free of changes, unless complete is false.
func (l Line) Changes(s *Switch, edges []float64) (changes []float64, complete bool) {
	lo, hi := edges[0], edges[len(edges)-1]
	q := search{Line: l, Switch: s, floor: min(hi-lo, 1) / 64}
	a, b := q.trim(lo, hi)
	q.ends = [2]float64{a.u, b.u}
	first := numeric.Above(edges, a.u)
	last, _ := slices.BinarySearch(edges, b.u)
	q.examine(a, b, edges[first:max(first, last)])
	known := func(u float64) bool {
		i, _ := slices.BinarySearch(edges, u)
		return edges[min(i, len(edges)-1)]-u <= 2*q.grain(u) || u-edges[max(i-1, 0)] <= 2*q.grain(u)
	}
	slices.Sort(q.found)
	near := func(a, b float64) bool { return math.Abs(a-b) <= 2*q.grain(a) }
	return slices.CompactFunc(slices.DeleteFunc(q.found, known), near), !q.exhausted()
}

type search struct {
	Line
	*Switch
	floor  float64 // parameters nearer to 0 than this are told apart no better than it is
	ends   [2]float64
	ranges int
	found  []float64
}

// station is a parameter and the moving coordinate there.
type station struct{ u, v float64 }

func (q *search) station(u float64) station { return station{u, q.Moving(u)} }

func (q *search) exhausted() bool { return q.ranges > maxRanges || len(q.found) > maxChanges }

// grain is the least distance between two parameters that the search tells apart.
func (q *search) grain(u float64) float64 { return 2 * epsilon * max(math.Abs(u), q.floor) }

func (q *search) value(v float64) float64 {
	if q.Line.InT {
		return q.At(v, q.Fixed)
	}
	return q.At(q.Fixed, v)
}

func (q *search) enclose(a, b float64) Bounds {
	if q.Line.InT {
		return q.Enclose(Variable(a, b), Constant(q.Fixed))
	}
	return q.Enclose(Constant(q.Fixed), Variable(a, b))
}

// examine finds the changes between two stations. known holds the earlier changes between them.
func (q *search) examine(a, b station, known []float64) {
	if q.ranges++; q.ranges == patience && q.allNoise() {
		q.ranges += maxRanges
	}
	if q.exhausted() || !(b.u > a.u) || q.settle(a, b) {
		return
	}
	if len(known) > 0 {
		// The switch may jump where an inner one changes. Stepping over that place saves closing in on it.
		i := len(known) / 2
		gap := 2 * q.grain(known[i])
		q.examine(a, q.station(known[i]-gap), known[:i])
		q.examine(q.station(known[i]+gap), b, known[i+1:])
		return
	}
	// Off centre, so that a switch that only touches 0 at a round number is not met exactly there.
	middle := q.station(0.5129*a.u + 0.4871*b.u)
	if b.u-a.u <= q.grain(middle.u) || q.lostInNoise(a, middle, b) {
		// What cannot be located, as at 0/0, may still be a change.
		if !q.locate(a, b) {
			q.found = append(q.found, b.u)
		}
		return
	}
	if q.changesThroughNaN(middle) {
		q.found = append(q.found, middle.u)
	}
	q.examine(a, middle, nil)
	q.examine(middle, b, nil)
}

// allNoise reports a switch that is 0 but for some rounding all along the line, which no bound can prove.
func (q *search) allNoise() bool {
	for i := 0.618; i < 16; i++ {
		v := q.Moving(q.ends[0] + (q.ends[1]-q.ends[0])*i/16)
		if noise := q.enclose(v, v).Noise; !(math.Abs(q.value(v)) < 1e4*noise) {
			return false
		}
	}
	return true
}

// settle deals with a range on which the switch is proved to rest or to be monotone, and reports whether it is one.
func (q *search) settle(a, b station) bool {
	bounds := q.enclose(a.v, b.v)
	if a.v == b.v || q.rests(bounds.Value) {
		return true
	}
	if bounds.Slope.Lo >= 0 || bounds.Slope.Hi <= 0 {
		return q.locate(a, b)
	}
	// By the mean value theorem, which is the sharper bound on a short range.
	centre := q.value(a.v/2 + b.v/2)
	reach := bounds.Slope.magnitude() * math.Abs(b.v-a.v) / 2
	around := Interval{centre - reach, centre + reach}
	return !math.IsNaN(around.Hi-around.Lo) && q.rests(around)
}

// changesThroughNaN reports a change at a lone point such as 0/0, which the bounds on neither side of it show.
func (q *search) changesThroughNaN(s station) bool {
	if !math.IsNaN(q.value(s.v)) {
		return false
	}
	step := 16 * q.grain(s.u)
	before, after := q.band(q.value(q.Moving(s.u-step))), q.band(q.value(q.Moving(s.u+step)))
	return before < after || before > after
}

// lostInNoise reports that the switch varies between a and b by no more than its rounding error.
func (q *search) lostInNoise(a, middle, b station) bool {
	// The test is dear, and only a short range can pass it.
	width := math.Abs(b.v - a.v)
	if !(width < 1e-4*math.Abs(middle.v)) {
		return false
	}
	noise := q.enclose(middle.v, middle.v).Noise
	return q.enclose(a.v, b.v).Slope.magnitude()*width < noise && !math.IsInf(noise, 0)
}

// trim returns the ends of the part of [lo, hi] on which the moving coordinate is not NaN.
func (q *search) trim(lo, hi float64) (a, b station) {
	a, b = q.station(lo), q.station(hi)
	if !math.IsNaN(a.v) && !math.IsNaN(b.v) {
		return a, b
	}
	onLine := func(u float64) bool { return !math.IsNaN(q.Moving(u)) }
	trials := append(numeric.Even(lo, hi, 64), min(max(0, lo), hi))
	i := slices.IndexFunc(trials, onLine)
	if i < 0 {
		return a, a
	}
	if math.IsNaN(a.v) {
		a = q.station(q.last(onLine, trials[i], lo))
	}
	if math.IsNaN(b.v) {
		b = q.station(q.last(onLine, trials[i], hi))
	}
	return a, b
}

// locate records the changes of a switch that is monotone between a and b. It fails if an end is NaN, or if
// there are too many for one range.
func (q *search) locate(a, b station) bool {
	atA, atB := q.value(a.v), q.value(b.v)
	switch {
	case math.IsNaN(atA) || math.IsNaN(atB):
		return false
	case q.band(atA) == q.band(atB):
	case q.Integer:
		if !(math.Abs(atA-atB) < 32) || math.Abs(atA) > 1e15 {
			return false
		}
		for level := math.Floor(min(atA, atB)) + 1; level <= max(atA, atB); level++ {
			q.found = append(q.found, q.root(level, a.u, b.u, atA, atB))
		}
	case atA == 0:
		q.found = append(q.found, q.leaveZero(a.u, b.u))
	case atB == 0:
		q.found = append(q.found, q.leaveZero(b.u, a.u))
	default:
		q.found = append(q.found, q.root(0, a.u, b.u, atA, atB))
	}
	return true
}

// root returns the parameter at which the switch passes a level.
func (q *search) root(level, lo, hi, atLo, atHi float64) float64 {
	gap := func(u float64) float64 { return q.value(q.Moving(u)) - level }
	atLo, atHi = atLo-level, atHi-level
	// Root is precise only in relation to its bracket, so a vast one is halved first.
	for hi-lo > 1e3*max(min(math.Abs(lo), math.Abs(hi)), 1) || hi-lo > 1e3 && lo < 0 && hi > 0 {
		middle := math.Sinh((math.Asinh(lo) + math.Asinh(hi)) / 2)
		if v := gap(middle); Signum(v) == Signum(atLo) {
			lo, atLo = middle, v
		} else {
			hi, atHi = middle, v
		}
	}
	return numeric.Root(gap, lo, hi, atLo, atHi, 0)
}

// leaveZero returns where a switch that is 0 at from stops being so on the way to to.
func (q *search) leaveZero(from, to float64) float64 {
	isZero := func(u float64) bool { return q.value(q.Moving(u)) == 0 }
	if !isZero(from + math.Copysign(q.grain(from), to-from)) {
		return from
	}
	return q.last(isZero, from, to)
}

// last returns the last parameter on the way between two at which a condition holds. It does at from, but not at to.
func (q *search) last(holds func(float64) bool, from, to float64) float64 {
	for math.Abs(to-from) > q.grain(from) {
		if middle := from/2 + to/2; middle == from || middle == to {
			break
		} else if holds(middle) {
			from = middle
		} else {
			to = middle
		}
	}
	return from
}
