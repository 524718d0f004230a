package spectral

import (
	"math"
	"slices"

	"github.com/corridor/corridor/grid"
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
	// followed has the same, as they were when each part ended and before they were revised.
	followed [][]float64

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

// Followed implements [kernel.Tracker].
func (s *tracker) Followed(visit func(t float64, ends []float64)) {
	for i, moment := range s.moments {
		visit(moment[0], s.followed[i])
		visit(moment[0], moment[1:])
	}
}

// followedEnds returns those of the havens at the end of the step that has just been tried.
func (s *tracker) followedEnds() []float64 {
	ends := s.ends(nil)
	for _, g := range s.gaps {
		for side, y := range [2]float64{g.edges[0], g.edges[len(g.edges)-1]} {
			if g.ends[side].frontier != nil {
				ends[2*s.havenBeside(g, side)+1-side] = y
			}
		}
	}
	slices.Sort(ends)
	return ends
}

// havenBeside returns the index of the haven whose frontier ends a gap on one side.
func (s *tracker) havenBeside(g *gap, side int) int {
	return slices.IndexFunc(s.havens, func(h haven) bool { return h[1-side] == *g.ends[side].frontier })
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
	s.findHavens(leg.T1)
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
	s.moments, s.followed = s.moments[:0], s.followed[:0]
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
		s.followed = append(s.followed, s.followedEnds())
		s.longest, s.havens = max(s.longest, dt)*min(max(math.Pow(excess, -0.1), 0.7), 3), havens
		if err := s.join(t0); err != nil {
			return err
		}
		if s.engulfsBreak(t0, t1) {
			s.findHavens(t0)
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
