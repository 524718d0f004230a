package spectral

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// steady is what can be kept while the operator stands still, as it does through a run of legs.
type steady struct {
	legs    []kernel.Leg // of the run, or nil for one leg alone
	left    int          // how many are still to load
	gate    [2]gateSide
	pays    bool // a rebate has been seen at the gate
	strides []*stride

	// A bundle of solutions lies side by side in the columns of these.
	values, inputs, outputs, minus simd.Matrix
	flat                           [2][]float64
	factors                        []float64
}

// stride is a length of time, with the response to one of its even steps.
type stride struct {
	length float64
	steps  int
	response
	// matrix, if it was worth building, has in each row what the whole stride makes of one value.
	// Two more rows have what it makes of a unit value on each singular edge.
	matrix simd.Matrix
	// earned is what the running reward adds over the stride, if its factors in all the steps are these.
	earned, factors []float64
}

const (
	maxStrides = 8 // that are kept at once
	maxMatrix  = 1200
	bundle     = 4 * simd.Lanes
	// A step with a known response takes about this share of the time of one without.
	stepEffort = 0.05
)

func matrixEffort(rows int) float64 { return stepEffort * float64(rows) / 500 }

func (s *stepper) stepSteadily(to, from *kernel.Layer, leg *kernel.Leg) {
	run := &s.steady
	s.effort = 0
	st := s.strideOf(leg, from.Time, from.Time-to.Time)
	rows := len(from.Re) * s.parts
	if onEdges, constant := s.edgeValues(leg); len(st.matrix.Data) > 0 && constant {
		run.flat[1] = numeric.Resize(run.flat[1], st.matrix.Stride)
		clear(run.flat[1])
		values := from.Re
		if s.parts > 1 {
			run.flat[0] = numeric.Resize(run.flat[0], rows)
			values = run.flat[0]
			interleave(values, 1, from)
		}
		st.matrix.Combine(run.flat[1], values)
		for side, value := range onEdges {
			if value != 0 {
				simd.Axpy(run.flat[1], st.matrix.Row(rows+side), value)
			}
		}
		if s.eq.Has(kernel.Running) {
			share := s.earn(st, leg, from.Time, rows)
			simd.Axpy(run.flat[1][:rows], st.earned, share)
		}
		separate(to, run.flat[1], 1)
		s.effort += matrixEffort(rows)
		return
	}
	run.values.Reset(rows, simd.Lanes)
	interleave(run.values.Data, simd.Lanes, from)
	s.advanceThrough(st, leg, from.Time)
	separate(to, run.values.Data, simd.Lanes)
}

// earn returns the multiple of st.earned that the stride earns. It finds them afresh unless the factors keep their proportions.
func (s *stepper) earn(st *stride, leg *kernel.Leg, t1 float64, rows int) (share float64) {
	run, dt := &s.steady, st.length/float64(st.steps)
	run.factors = run.factors[:0]
	for k := range st.steps {
		s.sources(leg, t1-float64(k)*dt, dt)
		run.factors = append(run.factors, s.factors[:]...)
	}
	if len(st.factors) > 0 {
		share = run.factors[0] / st.factors[0]
		if slices.EqualFunc(run.factors, st.factors, func(now, then float64) bool { return math.Abs(now-share*then) <= 1e-14*math.Abs(now) }) {
			return share
		}
	}
	run.values.Reset(rows, simd.Lanes)
	s.advanceThrough(st, leg, t1)
	st.factors, st.earned = append(st.factors[:0], run.factors...), numeric.Resize(st.earned, rows)
	for i := range st.earned {
		st.earned[i] = run.values.Row(i)[0]
	}
	return 1
}

// advanceThrough takes the bundle through all the steps of a stride that ends at t1.
func (s *stepper) advanceThrough(st *stride, leg *kernel.Leg, t1 float64) {
	dt := st.length / float64(st.steps)
	for k := range st.steps {
		sources := s.sources(leg, t1-float64(k)*dt, dt)
		s.advance(&st.response, leg, &sources)
	}
	s.effort += stepEffort * float64(st.steps)
}

// edgeValues returns the value on each singular edge, and reports whether it is real and stays the same through the leg.
func (s *stepper) edgeValues(leg *kernel.Leg) (values [2]float64, constant bool) {
	if !s.eq.Has(kernel.SingularEdge) {
		return values, true
	}
	if s.eq.Has(kernel.Running) {
		return values, false
	}
	late := leg.Ends(leg.T1)
	early := late
	if s.eq.Has(kernel.StatePotential) {
		early = leg.Ends(leg.T0)
	}
	values = [2]float64{real(late[0].Value), real(late[1].Value)}
	return values, early[0].Value == complex(values[0], 0) && early[1].Value == complex(values[1], 0) && early[0].Value == late[0].Value && early[1].Value == late[1].Value
}

// interleave writes the parts of each value in turn, stride apart.
func interleave(dst []float64, stride int, from *kernel.Layer) {
	parts := 1 + min(len(from.Im), 1)
	for part, values := range [2][]float64{from.Re, from.Im} {
		for j, v := range values {
			dst[(j*parts+part)*stride] = v
		}
	}
}

// separate is the inverse of interleave.
func separate(to *kernel.Layer, src []float64, stride int) {
	parts := 1 + min(len(to.Im), 1)
	if parts*stride == 1 {
		copy(to.Re, src)
		return
	}
	for part, values := range [2][]float64{to.Re, to.Im} {
		for j := range values {
			values[j] = src[(j*parts+part)*stride]
		}
	}
}

// strideOf returns the stride of the given length, which ends at t1.
func (s *stepper) strideOf(leg *kernel.Leg, t1, length float64) *stride {
	run := &s.steady
	for _, st := range run.strides {
		if math.Abs(st.length-length) <= 2*s.rounding() {
			return st
		}
	}
	st := new(stride)
	if len(run.strides) == maxStrides {
		st, run.strides = run.strides[0], slices.Delete(run.strides, 0, 1)
	}
	run.strides = append(run.strides, st)
	count, mean := s.alike(leg)
	pieces := math.Round(mean / length)
	st.length, st.steps = mean/pieces, int(math.Ceil(float64(s.evenSteps(leg))/pieces))
	dt := st.length / float64(st.steps)
	s.sample(leg, t1, dt, true)
	s.reduce(&st.response, leg, dt, nil, new([stages]complex128))
	s.effort, st.matrix.Data, st.factors = 1.5, st.matrix.Data[:0], st.factors[:0]
	if rows := (s.elements()*(s.size-1) + 1) * s.parts; run.legs != nil && count*int(pieces) > 2+rows/12 && rows <= min(maxMatrix, 100*st.steps) {
		s.buildMatrix(st, leg, rows)
	}
	return st
}

// buildMatrix takes each unit value through the stride.
func (s *stepper) buildMatrix(st *stride, leg *kernel.Leg, rows int) {
	values := &s.steady.values
	st.matrix.Reset(rows+2, simd.Pad(rows))
	clear(s.factors[:])
	for side, end := range s.stage[1].ends {
		var sources [2][stages]complex128
		for i := range stages {
			sources[side][i] = complex(-end.Leak, 0)
		}
		values.Reset(rows, simd.Lanes)
		for k := 0; k < st.steps && end.Leak != 0; k++ {
			s.advance(&st.response, leg, &sources)
		}
		for i := range rows {
			st.matrix.Row(rows + side)[i] = values.Row(i)[0]
		}
	}
	for first := 0; first < rows; first += bundle {
		count := min(bundle, rows-first)
		values.Reset(rows, simd.Pad(count))
		for j := range count {
			values.Row(first + j)[j] = 1
		}
		for range st.steps {
			s.advance(&st.response, leg, new([2][stages]complex128))
		}
		for j := range count {
			row := st.matrix.Row(first + j)[:rows]
			for i := range row {
				row[i] = values.Data[i*values.Stride+j]
			}
		}
	}
}

// advance takes the bundle through one step. The sources and the running reward belong to its first column.
func (s *stepper) advance(r *response, leg *kernel.Leg, sources *[2][stages]complex128) {
	run, parts, count := &s.steady, s.parts, s.elements()
	values, in, out, lanes := run.values, &run.inputs, &run.outputs, run.values.Stride
	height, outputs, ends, step := r.back.Stride, r.outputs, stages*parts, (s.size-1)*parts
	if len(run.minus.Data) == 0 {
		run.minus.Reset(step, parts)
		for i := range step {
			run.minus.Row(i)[i%parts] = -1
		}
	}
	addSources := func(first int, sources *[stages]complex128) {
		for i, source := range sources {
			if in.Row(first + i*parts)[0] += real(source); parts > 1 {
				in.Row(first + i*parts + 1)[0] += imag(source)
			}
		}
	}
	// Each element has the changes of its right end, the residual at its left, and its values.
	in.Reset((count+1)*height, lanes)
	addSources(ends, &sources[0])
	for e := range count {
		own := e*height + 2*ends
		copy(in.Rows(own, step+parts), values.Rows(e*step, step+parts))
		in.From(own, 0).AddProduct(run.minus, values.From((e+1)*step, 0), step, parts, lanes)
		for i := 0; i < stages && s.eq.Has(kernel.Running); i++ {
			in.Row(own + step + parts + i*parts)[0] = s.factors[i]
		}
		in.From((e+1)*height+ends, 0).AddProduct(r.onward.From(e*ends, ends), in.From(own-ends, 0), ends, height-ends, lanes)
	}
	residual := count*height + ends
	for i := 0; i < stages && held(leg, 1); i++ {
		copy(in.Rows(residual+i*parts, parts), values.Rows(count*step, parts))
	}
	addSources(residual, &sources[1])
	in.From((count-1)*height, 0).AddProduct(r.closing, in.From(residual, 0), ends, ends, lanes)
	simd.Axpy(values.Rows(count*step, parts), in.Rows((count-1)*height+ends-parts, parts), 1)
	for e := count - 1; e >= 0; e-- {
		out.Reset(outputs, lanes)
		out.AddProduct(r.back.From(e*outputs, 0), in.From(e*height, 0), outputs, height, lanes)
		simd.Axpy(values.Rows(e*step+parts, step-parts), out.Data, 1)
		if simd.Axpy(values.Rows(e*step, parts), out.Rows(outputs-parts, parts), 1); e > 0 {
			copy(in.Rows((e-1)*height, ends), out.Rows(step-parts, ends))
		}
	}
}
