package domain

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Aim says how little the cuts may lose.
type Aim struct {
	// Tol is the tolerance relative to Size, which is what the value is taken to be.
	Tol, Size float64
	// Margin moves each cut out by so many standard deviations more, or in.
	Margin float64
	// Still keeps the cuts from following the drift.
	Still bool
}

// Cuts are the artificial ends of the domain.
type Cuts struct {
	Lo, Hi float64
	// Centre, if not nil, is added to both: they follow a strong drift.
	Centre func(t float64) float64
	// Endings, where not nil, take the place of Lo and Hi.
	Endings [2]*Ending
	// Pins, where not nil, do so too: they stand still in x while the chart moves.
	Pins [2]func(t float64) float64
	// Floor is the lowest y to which a dividend takes a path. It keeps those that it ruins away from the cut.
	Floor float64
	// Sigmas is the score of the farther cut, and Plain the score that the tolerance alone asks for.
	Sigmas, Plain float64
	// Depth is the log of how far the solution must fall, from where most is paid to its
	// size at the start.
	Depth float64
	// Error bounds what the cuts lose.
	Error float64
}

// At returns the two cuts at time t.
func (c *Cuts) At(t float64) (lo, hi float64) {
	lo, hi = c.Lo, c.Hi
	if c.Centre != nil {
		shift := c.Centre(t)
		return lo + shift, hi + shift
	}
	ends := [2]float64{lo, hi}
	for side, ending := range c.Endings {
		if ending != nil {
			ends[side] = ending.At(t)
		} else if pin := c.Pins[side]; pin != nil {
			ends[side] = pin(t)
		}
	}
	return ends[0], ends[1]
}

// Still reports that the cuts are Lo and Hi at all times.
func (c *Cuts) Still() bool { return c.Centre == nil && c.Endings == [2]*Ending{} && !c.Pinned() }

// Pinned reports that there are Pins.
func (c *Cuts) Pinned() bool { return c.Pins[0] != nil || c.Pins[1] != nil }

// Cut puts each cut where all that lies beyond is worth a hundredth of the tolerance.
func (s *Survey) Cut(aim Aim) (Cuts, error) {
	logShare := math.Log(min(max(aim.Tol/100, 1e-16), 1e-8))
	target := logShare + math.Log(aim.Size)
	c := Cuts{Lo: math.Inf(-1), Hi: math.Inf(1), Floor: math.Inf(-1), Plain: math.Sqrt(-2 * logShare)}
	if s.spread == nil {
		c.Depth = max(0, s.peak-math.Log(aim.Size))
		c.Sigmas = math.Sqrt(c.Plain*c.Plain + 2*c.Depth)
		for side, e := range s.edges {
			if e != nil {
				s.endAt(&c, side, aim, target, s.peak)
			}
		}
		return c, nil
	}
	var shells [2]shell
	for side, w := range s.worth {
		k := max(c.Plain, w.reach(target))
		c.Depth = max(c.Depth, (min(k, topScore)*min(k, topScore)-c.Plain*c.Plain)/2)
		var err error
		if shells[side], k, err = s.shellWithin(side, k+max(aim.Margin, 0), math.Log(aim.Size)); err != nil {
			return c, err
		}
		shells[side], k = s.shortOfWing(side, shells[side], k, aim)
		if aim.Margin < 0 {
			shells[side] = s.spread.trace(side, k+aim.Margin)
		}
		c.Sigmas = max(c.Sigmas, k)
		if shells[side].arrives || s.entersWing(side, shells[side]) {
			s.endAt(&c, side, aim, target, w.logs[0])
		} else {
			c.Error += math.Exp(w.at(k))
		}
		if err := s.checkWing(side, c.Endings[side]); err != nil {
			return c, err
		}
	}
	if s.enclose(&c, shells, aim.Still || s.Fall > 0); s.Fall > 0 && c.Endings[0] == nil {
		if err := s.makeRoomToFall(&c, aim, target); err != nil {
			return c, err
		}
	}
	c.Depth += s.earlyGain(c.Plain + 2)
	return c, s.Unit.Err()
}

// shellWithin traces score k, or the highest below it that stays clear of any failure. If
// too much lies beyond that, it returns the failure.
func (s *Survey) shellWithin(side int, k, logSize float64) (shell, float64, error) {
	var failure error
	if f := s.frontiers[side]; k > min(f.score-0.1, topScore) {
		k, failure = min(f.score-0.1, topScore), cmp.Or(f.err, errInfinite())
	}
	for ; k > 2 && (failure == nil || s.worth[side].at(k) < logSize-4); k -= max(0.5, k/16) {
		sh := s.spread.trace(side, k)
		if sh.failure == nil {
			return sh, k, nil
		}
		failure = sh.failure
	}
	return shell{}, k, cmp.Or(s.Unit.Err(), failure)
}

func (s *Survey) endAt(c *Cuts, side int, aim Aim, target, logScale float64) {
	// The losses of an edge are those of a path that is near it.
	chance := math.Exp(s.logReaching(side))
	allowed := math.Exp(target-4*aim.Margin) / chance
	ending, loss := s.edges[side].end(allowed, math.Exp(min(logScale, logLargest-1)), 2*aim.Margin)
	loss *= chance
	if c.Endings[side], c.Error = ending, c.Error+loss; side == 0 {
		c.Lo = ending.y
	} else {
		c.Hi = ending.y
	}
}

// enclose sets the cuts around the shells, still if that wastes little.
func (s *Survey) enclose(c *Cuts, shells [2]shell, still bool) {
	if c.Endings[0] == nil {
		c.Lo = shells[0].extreme
	}
	if c.Endings[1] == nil {
		c.Hi = shells[1].extreme
	}
	widest := 0.0
	for i := range s.times {
		widest = max(widest, shells[1].at[i]-shells[0].at[i])
	}
	waste := 1.4
	if len(s.Dates) > 8 && !s.Unit.Varies() && !s.Curves[0].ReadsT() && !s.Curves[1].ReadsT() {
		waste = 5 // then one matrix serves every date
	}
	if still || s.reflects() || !c.Still() || c.Hi-c.Lo < waste*widest {
		return
	}
	middle, lo, hi := s.middle(), 0.0, 0.0
	for i, t := range s.times {
		lo, hi = min(lo, shells[0].at[i]-middle(t)), max(hi, shells[1].at[i]-middle(t))
	}
	for _, w := range slices.Concat(shells[0].course, shells[1].course) {
		lo, hi = min(lo, w.y-middle(w.t)), max(hi, w.y-middle(w.t))
	}
	// A curve that lags behind a fast start would only add its own motion.
	if fits := hi-lo < 1.25*widest || hi-lo < (c.Hi-c.Lo)/20; fits && hi-lo < c.Hi-c.Lo && s.holds(middle, lo, hi) {
		c.Lo, c.Hi, c.Centre = lo, hi, middle
	}
	if width := c.Hi - c.Lo; width > 20*widest && s.limits != nil {
		s.pad(c, width/8)
	}
}

// pad moves the cuts out as far as the drift exists. Where paths run through the domain in a
// thin bundle, a grid may be far coarser than the bundle, and must not blur a cut into it.
func (s *Survey) pad(c *Cuts, room float64) {
	for side, cut := range [2]*float64{&c.Lo, &c.Hi} {
		sign, free := outward(side), room
		for i := range s.limits {
			slab := &s.limits[i]
			ends := [2]float64{}
			ends[0], ends[1] = c.At(slab.end)
			slab.drift(slab.end, ends[side]+sign*room, ends[side], 0)
			free = min(free, sign*(slab.limits[side]-ends[side])/2)
			if x := s.state(i+1, slab.end, ends[side]+sign*free); !fault.Finite(s.paid(x) + s.Potential.At(slab.end, x) + s.Running.At(slab.end, x)) {
				free = 0
			}
		}
		*cut += sign * max(free, 0)
	}
}

// middle returns a smooth curve along the centre of the law.
func (s *Survey) middle() func(t float64) float64 {
	if s.Unit.Additive() {
		return s.mean
	}
	const degree = 13
	var nodes, values []float64
	for j := range degree + 1 {
		i := sort.SearchFloat64s(s.times, s.Horizon*(0.5-0.5*math.Cos(math.Pi*float64(j)/degree))*(1-1e-9))
		if !slices.Contains(nodes, s.times[i]) {
			nodes, values = append(nodes, s.times[i]), append(values, s.place(i, 0))
		}
	}
	fitted := numeric.Fit(func(t float64) float64 { return numeric.Taylor(nodes, values, t)[0] }, 0, s.Horizon)
	return fitted.At
}

// holds reports that cuts which follow a curve stay where the drift exists.
func (s *Survey) holds(middle func(t float64) float64, lo, hi float64) bool {
	for i := range s.limits {
		slab := &s.limits[i]
		for _, t := range [...]float64{slab.begin, slab.end} {
			if middle(t)+lo < slab.limits[0] || middle(t)+hi > slab.limits[1] {
				return false
			}
		}
	}
	return true
}

// Law returns about the centre and the standard deviation of the process at time t,
// boundaries aside. Between two nearby walls it knows no better than for a Brownian motion.
func (s *Survey) Law(t float64) (centre, deviation float64) {
	if s.spread == nil {
		return 0, math.Sqrt(s.Unit.Clock(t))
	}
	i := max(1, min(sort.SearchFloat64s(s.times, t), len(s.times)-1))
	share := (t - s.times[i-1]) / (s.times[i] - s.times[i-1])
	before, after := s.deviation(i-1), s.deviation(i)
	return (1-share)*s.place(i-1, 0) + share*s.place(i, 0), math.Sqrt((1-share)*before*before + share*after*after)
}

// Pole returns the y of the singular edge on one side, or an infinity.
func (s *Survey) Pole(side int, t float64) float64 {
	if e := s.edges[side]; e != nil && fault.Finite(e.position(t)) {
		return e.position(t)
	}
	return math.Inf(int(outward(side)))
}

// Beyond returns the log of what the paths that stray more than k standard deviations
// contribute, at most.
func (s *Survey) Beyond(k float64) float64 {
	if s.spread == nil {
		return math.Inf(-1)
	}
	return max(s.worth[0].at(k), s.worth[1].at(k))
}

// Richest returns the log of the most that one path within k standard deviations is paid.
func (s *Survey) Richest(k float64) float64 {
	richest := s.peak
	for _, w := range s.worth {
		for j, score := range w.scores {
			if score <= k {
				richest = max(richest, w.logs[j]+score*score/2)
			}
		}
	}
	return richest
}

// Typical returns where the process strays by no more than k standard deviations, and the
// origin of a survey that covers the paths from anywhere in there.
func (s *Survey) Typical(k float64) (region Cuts, origin [2]float64) {
	region = Cuts{Lo: math.Inf(-1), Hi: math.Inf(1)}
	if s.spread == nil {
		return region, origin
	}
	shells := [2]shell{s.spread.trace(0, k), s.spread.trace(1, k)}
	s.enclose(&region, shells, shells[0].arrives || shells[1].arrives)
	if origin[0], origin[1] = region.At(0); region.Centre == nil && s.Unit.Additive() && s.limits == nil {
		// A path that sets out later misses the drift until then.
		for _, t := range s.times {
			origin = [2]float64{min(origin[0], region.Lo-s.mean(t)), max(origin[1], region.Hi-s.mean(t))}
		}
	}
	if s.limits != nil {
		bounds := s.limits[0].bounds(s.limits[0].within(0), 0)
		origin = [2]float64{max(origin[0], 0.98*bounds[0]), min(origin[1], 0.98*bounds[1])}
	}
	return region, origin
}
