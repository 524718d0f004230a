package spectral

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// tracker marches an American claim. Between the intervals in which the holder stops, the value solves the equation
// with the claim as a rebate, on elements that move with the frontiers. Any frontiers give a value that the holder can
// get, and what is lost goes as the square of their error. So each step extrapolates them, and is taken again only if
// the value then fails to meet the claim smoothly.
type tracker struct {
	inner *stepper
	eq    *kernel.Equation
	claim claim

	times  []float64
	havens []haven
	gaps   []*gap // of the latest step, in order; more may be kept beyond its length
	data   kernel.Data
	layer  kernel.Layer
	rough  []mark
	// moments has, for each part of the latest step, its time and then the ends of the havens.
	moments [][]float64

	// allowed is what the holder may lose in one step, and longest the step that last seemed to keep to that.
	allowed, longest float64
	spare            int // steps that may still be added in this leg
	effort           float64
}

func newTracker(eq *kernel.Equation, n int) *tracker {
	return &tracker{inner: newStepper(eq, n), eq: eq}
}

func (s *tracker) Times(dst []float64, leg *kernel.Leg) []float64 { return s.inner.Times(dst, leg) }

// Fit lays no more than the ends, since the elements follow the frontiers that Step finds.
func (s *tracker) Fit(slice *grid.Slice, span grid.Span) error {
	return slice.Elements(span, []float64{span.Lo, span.Hi}, s.inner.size)
}

func (s *tracker) Effort() float64 { return s.effort }

// Exercised implements [kernel.Exerciser].
func (s *tracker) Exercised(visit func(t float64, ends []float64)) {
	for _, moment := range s.moments {
		visit(moment[0], moment[1:])
	}
}

// ends appends those of the havens.
func (s *tracker) ends(dst []float64) []float64 {
	for _, h := range s.havens {
		dst = append(dst, h[0].y, h[1].y)
	}
	return dst
}

func (s *tracker) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	_, deviation := s.eq.Law(s.eq.Legs[len(s.eq.Legs)-1].T1)
	span := leg.Span(leg.T1)
	s.claim = claim{leg, min(deviation, math.Sqrt(s.eq.Duration()), (span.Hi-span.Lo)/2)}
	s.times = s.Times(s.times[:0], leg)
	s.data, s.longest, s.spare, s.inner.marks = *data, math.Inf(1), 60+20*s.inner.n, nil
	s.rough = slices.DeleteFunc(s.rough, func(m mark) bool { return m.time-leg.T1 > 30*(leg.T1-leg.T0) || len(s.rough) > 6 })
	for _, y := range data.Breaks {
		s.rough = append(s.rough, mark{y, leg.T1})
	}
	seams := s.seams(data)
	if err := s.inner.divide(leg, data, 0); err != nil {
		return err
	}
	span.Breaks = leg.Levels(leg.T1)
	if err := s.inner.Fit(&to.Slice, span); err != nil {
		return err
	}
	to.Allocate(s.eq)
	for j, y := range to.Nodes {
		to.Re[j], _ = data.At(y)
	}
	s.allow(to)
	// What is paid may lie only where the paths are earlier on.
	early := leg.Span(leg.T0)
	claims := kernel.Layer{Slice: grid.Slice{Span: early, Nodes: numeric.Even(early.Lo, early.Hi, 32)}, Re: make([]float64, 33)}
	leg.Claim(claims.Re, leg.T0, claims.Nodes)
	s.allow(&claims)
	s.findHavens(s.precision())
	for i := range s.havens {
		for side := range s.havens[i] {
			f := &s.havens[i][side]
			if f.free() && slices.ContainsFunc(data.Breaks, func(y float64) bool { return math.Abs(y-f.y) < 1e-7*s.claim.scale }) {
				f.wary, f.origin, s.longest = 3, f.y, (leg.T1-s.times[len(s.times)-2])/30
			}
		}
	}
	for _, y := range seams {
		if !slices.ContainsFunc(s.ends(nil), func(end float64) bool { return math.Abs(end-y) < 1e-3*s.claim.scale }) {
			s.rough = append(s.rough, mark{y, leg.T1})
		}
	}
	// The data are gone by the time of the first call of Step.
	return s.stepFrom(leg.T1)
}

// seams returns where the frontiers of the later leg lie in the data. Curvature jumps there, which a mesh must
// allow for unless a frontier goes on from the same place.
func (s *tracker) seams(data *kernel.Data) (ys []float64) {
	if data.Inner == nil {
		return nil
	}
	cells := data.Inner.Cells()
	for _, y := range s.ends(nil) {
		if i := numeric.Above(cells, y); i > 0 && i < len(cells) && len(cells) == len(data.Knots) && s.weight(data.Inner.Time, y) > s.precision() {
			ys = append(ys, data.Knots[i-1]+(y-cells[i-1])/(cells[i]-cells[i-1])*(data.Knots[i]-data.Knots[i-1]))
		}
	}
	return ys
}

// precision is the share of the value that the holder may lose in all.
func (s *tracker) precision() float64 { return max(1e-5*math.Pow(3/float64(s.inner.n), 8), 1e-14) }

// allow raises the loss that is allowed in one step to suit the values of a layer.
func (s *tracker) allow(l *kernel.Layer) {
	for j := 0; j < len(l.Nodes); j += 2 {
		s.allowed = max(s.allowed, s.precision()*s.weight(l.Time, l.Nodes[j])*math.Abs(l.Re[j])/float64(s.inner.n), 1e-300)
	}
}

// weight is about how likely a path is to come to y, beside the likeliest place.
func (s *tracker) weight(t, y float64) float64 {
	centre, _ := s.eq.Law(t)
	_, deviation := s.eq.Law(s.eq.Legs[len(s.eq.Legs)-1].T1)
	lo, hi := s.eq.Starts()
	score := max(min(centre, 0)+lo-y, y-max(centre, 0)-hi, 0) / deviation
	if s.eq.MinSteps > 1 {
		score = max(score-4, 0) // every layer is kept, and read that far out
	}
	return math.Exp(-score * score / 2)
}

// chance is about that of reaching a frontier within a step.
func (s *tracker) chance(f *frontier, y, t0, t1 float64) float64 {
	dt := t1 - t0
	chance := s.weight(t0, y) * dt / math.Sqrt(s.eq.Duration()*(f.born-t0))
	if lo, hi := s.eq.Starts(); t1 > 0 {
		distance := max(lo-y, y-hi, 0)
		chance = max(chance, dt/t1*math.Exp(-distance*distance/(2*t1)))
	}
	return chance
}

func (s *tracker) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	if from.Time < leg.T1 {
		if err := s.stepFrom(from.Time); err != nil {
			return err
		}
	}
	to.Slice, to.Re = s.layer.Clone(), append(to.Re[:0], s.layer.Re...)
	if s.eq.Has(kernel.WallRebates | kernel.Running) {
		s.allow(to)
	}
	return nil
}

// stepFrom goes back to the time before, in as many parts as the frontiers need.
func (s *tracker) stepFrom(later float64) error {
	leg, solves := s.claim.leg, 0
	s.moments = s.moments[:0]
	shortest := 1e-11 * max(leg.T1-leg.T0, 1e-3*math.Abs(leg.T1))
	end := s.times[numeric.Above(s.times, later)-2]
	for t1 := later; t1 > end; {
		dt := t1 - end
		if s.spare--; s.spare > 0 {
			dt /= max(1, math.Ceil(0.8*dt/max(s.longestFrom(t1), shortest)))
		}
		t0 := t1 - max(s.untilClosing(t1, dt), shortest)
		if t0-end < max(shortest/2, 0.005*dt) {
			t0 = end
		}
		dt = t1 - t0
		excess, taken, err := s.try(t0, t1)
		if solves += taken; err != nil {
			return err
		}
		havens, missed := s.revise(t0, t1)
		if excess = max(excess, missed); excess > 30 && dt > 2*shortest && s.spare > 0 {
			s.longest = dt * min(max(math.Pow(excess, -0.4), 0.1), 0.5)
			continue
		}
		s.longest, s.havens = max(s.longest, dt)*min(max(math.Pow(excess, -0.1), 0.7), 3), havens
		if err := s.join(t0); err != nil {
			return err
		}
		t1, s.moments = t0, append(s.moments, s.ends([]float64{t0}))
	}
	s.effort = 2 * float64(solves)
	return nil
}

// longestFrom lets the steps grow no faster than a new frontier ages.
func (s *tracker) longestFrom(t float64) float64 {
	longest := s.longest
	for _, h := range s.havens {
		for _, f := range h {
			if f.free() && f.born == s.claim.leg.T1 && f.born > t {
				longest = min(longest, 2.4*(f.born-t)) // the times of the leg see to the rest
			} else if f.free() && f.born > t {
				longest = min(longest, (f.born-t)*(0.3+12/float64(s.inner.n)))
			}
		}
	}
	return longest
}

// try solves each gap over a step. It returns by what factor the paths were too hard to foresee, and the number of solves.
func (s *tracker) try(t0, t1 float64) (excess float64, solves int, err error) {
	s.layGaps(t0, t1)
	for _, g := range s.gaps {
		for round := 0; ; round++ {
			if err := s.solve(g); err != nil {
				return 0, solves, err
			}
			solves++
			losses, worst, rounds := g.judge(), 0.0, 6
			for side, loss := range losses {
				if e := &g.ends[side]; loss > 0 {
					loss *= s.chance(e.frontier, e.target, t0, t1) / s.allowed
					if worst = max(worst, loss); e.remembered < 3 {
						rounds = 10
					} else if round == 0 {
						excess = max(excess, loss/100) // between its ends, a path errs a tenth as far as a guess does
					}
					if rough := math.Abs(e.best-e.target) > 0.1*math.Sqrt(t1-t0); rough && loss <= 1 && e.stalled {
						e.best = e.y // what little the slope says is noise
					} else if rough && s.weight(t0, e.target) > 1e-6 {
						worst = max(worst, 1.1) // or the next guess would be no good
					}
				}
			}
			if worst <= 1 || round == rounds || !s.retarget(g) {
				excess = max(excess, worst)
				break
			}
		}
	}
	return excess, solves, nil
}

// retarget aims the frontiers of a gap at their best places, and reports whether one has moved.
func (s *tracker) retarget(g *gap) (moved bool) {
	for side := range g.ends {
		if e := &g.ends[side]; e.frontier != nil && !e.rests {
			target := s.withinStride(e.frontier, e.best, g.view.T1-g.view.T0)
			e.target, moved = target, moved || target != e.target
		}
	}
	return moved
}

// withinStride limits how far a frontier drags the mesh in one step, since the solution must stream through it.
func (s *tracker) withinStride(f *frontier, y, dt float64) float64 {
	stride := max(min(6*math.Sqrt(dt), s.claim.scale/2), s.claim.scale/math.Sqrt(2*float64(s.inner.n)))
	return min(max(y, f.y-stride), f.y+stride)
}

// layGaps aims each frontier at its guess.
func (s *tracker) layGaps(t0, t1 float64) {
	s.gaps = s.gaps[:0]
	for i := range len(s.havens) + 1 {
		var ends [2]gapEnd
		for side, k := range [2]int{i - 1, i} {
			if k >= 0 && k < len(s.havens) {
				ends[side] = s.aimEnd(&s.havens[k], 1-side, t0, t1)
			}
		}
		if i > 0 && math.IsInf(ends[0].y, 1) || i < len(s.havens) && math.IsInf(ends[1].y, -1) {
			continue
		}
		if a, b := &ends[0], &ends[1]; a.frontier != nil && b.frontier != nil && b.target-a.target < (b.y-a.y)/10 {
			a.rests, a.target, b.rests, b.target = a.free(), a.y, b.free(), b.y // they would all but meet
		}
		if s.gaps = slices.Grow(s.gaps, 1)[:len(s.gaps)+1]; s.gaps[len(s.gaps)-1] == nil {
			s.gaps[len(s.gaps)-1] = new(gap)
		}
		s.gaps[len(s.gaps)-1].begin(s.claim, t0, t1, ends)
	}
}

// aimEnd keeps a frontier within the domain, and from passing a break of the claim.
func (s *tracker) aimEnd(h *haven, side int, t0, t1 float64) gapEnd {
	f := &h[side]
	span := s.claim.leg.Span(t0)
	e := gapEnd{frontier: f, limits: [2]float64{span.Lo, span.Hi}}
	if !f.free() {
		return e
	}
	before := s.claim.breaks(t1)
	for i, y := range s.claim.breaks(t0) {
		if before[i] < f.y || before[i] == f.y && side == 1 && s.claim.pins(t1, f.y) || before[i] == f.y && side == 0 && !s.claim.pins(t1, f.y) {
			e.limits[0] = max(e.limits[0], y+s.claim.nudge(y))
		} else {
			e.limits[1] = min(e.limits[1], y-s.claim.nudge(y))
		}
	}
	advance, rests := s.advance(f, e.limits[side], t0, t1)
	if e.rests = rests || f.wary > 0; f.wary > 0 {
		advance = f.sign*(f.origin-f.y) - 8*math.Sqrt(f.born-t0)
	} else if rests {
		advance = 0
	} else {
		advance = f.sign * (s.withinStride(f, f.y+f.sign*advance, t1-t0) - f.y)
	}
	e.target = min(max(f.y+f.sign*advance, e.limits[0]), e.limits[1])
	return e
}

// advance guesses how far a frontier moves outward in a step. Where the value lies only a little above the claim, as it
// does before a dividend, the loss from waiting alone decides, and the frontier sweeps on far faster than a path diffuses.
// If it is so fast that next to no path could catch it, it may rest.
func (s *tracker) advance(f *frontier, limit, t0, t1 float64) (distance float64, rests bool) {
	dt, room := t1-t0, f.sign*(limit-f.y)
	guess, far := f.sign*(f.guess(t0, dt)-f.y), 2*math.Sqrt(dt)
	var drift [1]float64
	s.claim.leg.Drift(drift[:], t1, []float64{f.y})
	if far += math.Abs(drift[0]) * dt; f.remembered > 2 && guess < far/2 || far >= room {
		return max(guess, -3*far), false
	}
	excess := func(distance float64) float64 {
		y := f.y + f.sign*distance
		value, _ := s.data.At(y)
		return value - s.claim.at(t1, y) + dt*s.claim.growth(t1, y)
	}
	near, short := far, excess(far)
	if !(short < 0) {
		return min(max(guess, -3*far), far), false
	}
	for near < room {
		far = min(2*near, room)
		over := excess(far)
		if over >= 0 {
			root := numeric.Root(excess, near, far, short, over, 0.01*dt/far)
			h, y := 0.3*math.Sqrt(dt), f.y+f.sign*root
			steepness := math.Abs(excess(root+h)-excess(root-h)) / (2 * h)
			return root - min(steepness/math.Abs(2*s.claim.growth(t1, y)), math.Sqrt(dt)), root > 6*math.Sqrt(dt) && s.lateLoss(steepness, y, t0, t1) < 1
		}
		near, short = far, over
	}
	return room, true
}

// lateLoss returns what the holder loses, over what is allowed, for stopping only at the end of a step. The value
// then crosses the claim at y, with the given difference in slope.
func (s *tracker) lateLoss(steepness, y, t0, t1 float64) float64 {
	// The paths that could have stopped in time lie within this of the frontier.
	layer := min(steepness/(math.Abs(s.claim.growth(t0, y))+1e-300), math.Sqrt(t1-t0))
	return steepness * layer * layer * s.weight(t0, y) / math.Sqrt(s.eq.Duration()) / s.allowed
}

// solve takes one gap through its step, on a mesh of its own.
func (s *tracker) solve(g *gap) error {
	g.aim()
	inner, leg := s.inner, &g.view
	inner.marks = append(inner.marks[:0], s.rough...)
	if err := inner.divide(leg, &kernel.Data{Gate: grid.OpenGate(), Inside: s.data.At}, 0); err != nil {
		return err
	}
	for i, layer := range [2]*kernel.Layer{&g.from, &g.to} {
		span := g.Span([2]float64{leg.T1, leg.T0}[i])
		span.Breaks = g.Levels(span.Time)
		if err := inner.Fit(&layer.Slice, span); err != nil {
			return err
		}
		if layer.Allocate(s.eq); i == 0 {
			inner.project(layer, &s.data, leg)
		}
	}
	g.edges = append(g.edges[:0], inner.edges...)
	if err := cmp.Or(inner.Step(&g.to, &g.from, leg), s.eq.Err()); err != nil || fault.Finite(floats.Sum(g.to.Re)) {
		return err
	}
	return fault.Unsupported("it has lost track of the exercise boundary")
}

// join makes one layer of the gaps and the claim between them, which is the data for the next step.
func (s *tracker) join(t float64) error {
	span := s.claim.leg.Span(t)
	edges, owners := []float64{span.Lo}, []*gap{}
	fill := func(to float64) {
		from := edges[len(edges)-1]
		if to-from < 1e3*s.claim.nudge(to) {
			return
		}
		lower, upper := s.claim.leg.Poles(t)
		for _, stop := range numeric.Edges(from, to, s.claim.breaks(t))[1:] {
			for y := edges[len(edges)-1]; y < stop; {
				size := max(s.claim.scale*(0.1+0.5*min(y-from, to-y)/s.claim.scale), (to-from)/200)
				size = min(size, max(s.claim.scale, (to-from)/20), max(y-lower, 0.01*size), max((upper-y)/2, 0.01*size))
				if y += size; y > stop-size/4 {
					y = stop
				}
				edges, owners = append(edges, y), append(owners, nil)
			}
		}
	}
	for _, g := range s.gaps {
		fill(g.edges[0])
		for _, y := range g.edges[1:] {
			if y-edges[len(edges)-1] > s.claim.nudge(y) {
				edges, owners = append(edges, y), append(owners, g)
			}
		}
	}
	fill(span.Hi)
	l, step := &s.layer, s.inner.size-1
	if err := l.Elements(span, edges, step+1); err != nil {
		return err
	}
	l.Allocate(s.eq)
	for e, g := range owners {
		if g == nil {
			ys := slices.Clone(l.Nodes[e*step:][:step+1])
			ys[0], ys[step] = ys[0]+3*s.claim.nudge(ys[0]), ys[step]-3*s.claim.nudge(ys[step])
			s.claim.leg.Claim(l.Re[e*step:][:step+1], t, ys)
		}
	}
	for e, g := range owners {
		if g == nil {
			continue
		}
		if own := numeric.Above(g.edges, edges[e]) - 1; own >= 0 && g.edges[own] == edges[e] {
			copy(l.Re[e*step:][:step+1], g.to.Re[own*step:])
			continue
		}
		for j := e * step; j <= (e+1)*step; j++ {
			l.Re[j], _ = g.to.At(l.Nodes[j]) // two gaps overlap
		}
	}
	s.data = kernel.Data{Gate: grid.OpenGate(), Inner: l, Knots: edges, Inside: l.At}
	return nil
}
