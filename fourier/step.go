package fourier

import (
	"math"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/convolve"
	"github.com/corridor/corridor/internal/gaussstep"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// stepper projects the data of a leg on its panels, and takes them back to any time of the leg in one step.
type stepper struct {
	mesh
	basis *convolve.Basis

	left    int       // legs of the present run that are still to load
	strides []*stride // that have been laid on the present panels
	latest  *stride
	entry   grid.Gate // of the latest leg
	spare   []*stride
	laws    []timedLaw // the latest few

	data, result  []float64 // coefficients
	beyond        [2]float64
	shifted, sums []float64
	effort        float64
	pays          bool // the run has a rebate
}

// stride is a length of time.
type stride struct {
	length   float64
	law      *convolve.Law
	operator convolve.Operator
	// blocks take a solution on the shifted panels through the gate, back to the panels themselves.
	blocks []block
}

// timedLaw is that of the change between two times. If it is steady, it holds for any two as far apart.
type timedLaw struct {
	*convolve.Law
	t0, t1 float64
	steady bool
}

var idleStrides = sync.Pool{New: func() any { return new(stride) }}

// Close leaves the memory to the next march.
func (s *stepper) Close() error {
	for _, st := range slices.Concat(s.strides, s.spare) {
		st.law = nil
		idleStrides.Put(st)
	}
	s.strides, s.spare = nil, nil
	return nil
}

// leastRun is the fewest legs that share their panels.
const leastRun = 12

func (s *stepper) Effort() float64 { return s.effort }

func (s *stepper) Times(dst []float64, leg *kernel.Leg) []float64 {
	return leg.Even(dst, s.eq.MinSteps)
}

func (s *stepper) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	law, err := s.lawTo(leg.T0, leg)
	if err != nil {
		return err
	}
	repeated := s.left > 0 && s.suits(leg, law.Shift)
	if s.left, s.entry = s.left-1, leg.Entry(); !repeated {
		s.beginRun(leg, law.Shift, data)
	}
	s.beyond[0], _ = data.At(s.edges[0])
	s.beyond[1], _ = data.At(s.edges[len(s.edges)-1])
	s.data = numeric.Resize(s.data, (len(s.edges)-1)*s.order)
	if clear(s.data); repeated && s.eq.MinSteps == 1 {
		s.passGate(data)
	} else {
		s.project(data)
	}
	if err := s.lay(&to.Slice, leg.Span(leg.T1), 0); err != nil {
		return err
	}
	to.Allocate(s.eq)
	s.basis.Values(to.Re, s.data)
	return nil
}

// suits reports that the panels cover a leg of the run, as they do unless its drift is larger or the start lies beyond them.
func (s *stepper) suits(leg *kernel.Leg, shift float64) bool {
	span, entry := leg.Span(leg.T0), leg.Entry()
	lo, hi := max(entry.Lo, span.Lo), min(entry.Hi, span.Hi)
	if leg.T0 == 0 {
		lo, hi = s.eq.Starts()
	}
	slack := 1e-12 * (span.Hi - span.Lo)
	return lo+shift >= s.edges[0]-slack && hi+shift <= s.edges[len(s.edges)-1]+slack
}

func (s *stepper) beginRun(leg *kernel.Leg, shift float64, data *kernel.Data) {
	s.spare, s.strides, s.left, s.pays = append(s.spare, s.strides...), s.strides[:0], 0, false
	shortest, since := leg, leg.T0
	if last := sort.Search(len(s.eq.Legs), func(i int) bool { return s.eq.Legs[i].T0 >= leg.T0 }); leg.Repeats >= leastRun && leg.T0 == s.eq.Legs[last].T0 {
		s.left, since = leg.Repeats, s.eq.Legs[last-leg.Repeats].T0
		for i := last - leg.Repeats; i < last; i++ {
			if each := &s.eq.Legs[i]; each.T1-each.T0 < 0.9*(shortest.T1-shortest.T0) {
				shortest = each
			}
		}
	}
	s.divide(leg, shortest, since, shift, data)
}

func (s *stepper) project(data *kernel.Data) {
	var basis [numeric.MaxStencil]float64
	panel, order := 0, s.order+1
	if data.Inner == nil || s.eq.Has(kernel.ExerciseDates|kernel.CashDividends|kernel.Overshoot) {
		order += 4
	}
	data.Quadrature(s.edges, order, func(y, weight, re, _ float64) {
		for panel+2 < len(s.edges) && y >= s.edges[panel+1] {
			panel++
		}
		if width := s.edges[panel+1] - s.edges[panel]; re != 0 {
			convolve.Legendre(basis[:s.order], (y-s.edges[panel])/width)
			floats.AddScaled(s.data[panel*s.order:][:s.order], weight*re/width, basis[:s.order])
		}
	})
}

// Fit leaves it to Step to shift the panels.
func (s *stepper) Fit(slice *grid.Slice, span grid.Span) error {
	if len(slice.Nodes) == len(s.data) {
		slice.Time = span.Time
		return nil
	}
	return s.lay(slice, span, 0)
}

func (s *stepper) lay(slice *grid.Slice, span grid.Span, shift float64) error {
	s.shifted = append(s.shifted[:0], s.edges...)
	floats.AddConst(-shift, s.shifted)
	span.Lo, span.Hi, span.Breaks = s.shifted[0], s.shifted[len(s.shifted)-1], s.shifted
	err := slice.Gauss(span, 2*(span.Hi-span.Lo), s.order)
	slice.Breaks = nil
	return err
}

func (s *stepper) Step(to, _ *kernel.Layer, leg *kernel.Leg) error {
	st, err := s.strideTo(to.Time, leg)
	if err != nil {
		return err
	}
	s.latest, s.result = st, numeric.Resize(s.result, len(s.data))
	st.operator.Apply(s.result, s.data, s.beyond)
	if s.eq.Has(kernel.Running) {
		var earned [1]float64
		gaussstep.AddEarned(earned[:], leg, to.Time, leg.T1)
		for i := 0; i < len(s.result); i += s.order {
			s.result[i] += earned[0]
		}
	}
	if err := s.lay(&to.Slice, leg.Span(to.Time), st.law.Shift); err != nil {
		return err
	}
	to.Allocate(s.eq)
	s.basis.Values(to.Re, s.result)
	return nil
}

// strideTo returns the stride from the end of the leg back to time t.
func (s *stepper) strideTo(t float64, leg *kernel.Leg) (*stride, error) {
	length := leg.T1 - t
	s.effort = 1
	if i := slices.IndexFunc(s.strides, func(st *stride) bool { return s.sameLength(st.length, length) }); i >= 0 {
		return s.strides[i], nil
	}
	var st *stride
	if n := len(s.spare); n > 0 {
		st, s.spare = s.spare[n-1], s.spare[:n-1]
	} else if len(s.strides) >= 8 {
		st, s.strides = s.strides[0], s.strides[1:]
	} else {
		st = idleStrides.Get().(*stride)
	}
	law, err := s.lawTo(t, leg)
	if err != nil {
		return nil, err
	}
	st.length, st.law, st.blocks = length, law, st.blocks[:0]
	st.operator.Lay(st.law, s.edges, s.order)
	s.strides, s.effort = append(s.strides, st), 4+float64(st.law.Terms())/10
	return st, nil
}

func (s *stepper) sameLength(a, b float64) bool { return math.Abs(a-b) <= 2e-15*s.eq.Duration() }

// lawTo returns the law of the change from time t to the end of the leg.
func (s *stepper) lawTo(t float64, leg *kernel.Leg) (*convolve.Law, error) {
	for _, l := range s.laws {
		if l.t0 == t && l.t1 == leg.T1 || l.steady && leg.Steady && s.sameLength(l.t1-l.t0, leg.T1-t) {
			return l.Law, nil
		}
	}
	// The error of the law adds up over the dates, and must fall with the level for the estimate to see it.
	tol := max(math.Pow(10, 0.5-0.95*float64(s.order))/float64(len(s.eq.Legs)), 1e-16)
	law, err := convolve.NewLaw(s.eq.Change(t, leg.T1), tol, 0.01*math.Sqrt(s.eq.Duration()), s.steepest)
	if err == nil {
		s.laws = append(s.laws[max(0, len(s.laws)-7):], timedLaw{law, t, leg.T1, leg.Steady})
	}
	return law, err
}
