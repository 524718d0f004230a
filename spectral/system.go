package spectral

import (
	"sync"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// system is the equations of one Radau step, whose unknowns are the changes from the start of the
// step, which keeps rounding small. It is reduced one element at a time from the left. What stays
// of each is its right end, and inputs that the shape says.
type system struct {
	shape
	front, closer front
	// masses has the mass matrix in every stage's columns, and patterns the coupling of the stages.
	masses, patterns simd.Matrix
	passed           simd.Matrix // the remainder of the element before
	operators        operators
}

type shape struct {
	size, parts int
	sums        summing
	// general keeps as inputs the residual that comes in at the left end and the element's values,
	// relative to its right end. Otherwise the values are known, and the only input is 1.
	general bool
	// earns keeps the factor of the running reward at each stage as further inputs.
	earns bool
	// whole gives every stage of the inner nodes as an output, and not only the last.
	whole bool
}

// summing says what stands in the place of the right end of each block. On a tiny element the
// stiffness dwarfs the mass, and rounding it would act like a potential. In a sum it cancels exactly.
type summing int

const (
	noSums     summing = iota
	sumColumns         // the sum of all columns; the other unknowns are then relative to that end
	sumRows            // the sum of all rows
)

// The unknowns that stay, after the stages of the right end.
const (
	residualInput = stages
	valueInput    = 2 * stages
)

// inputs returns the number of columns that stay.
func (s shape) inputs() int {
	if s.earns {
		return (valueInput + s.size + stages) * s.parts
	}
	if s.general {
		return (valueInput + s.size) * s.parts
	}
	return (residualInput + 1) * s.parts
}

// outputs returns the number of rows in an element's response: the last stage of the inner nodes, and
// every stage of the left end.
func (s shape) outputs() int {
	if s.whole {
		return (s.size - 1) * stages
	}
	return (s.size - 2 + stages) * s.parts
}

// index numbers the unknowns and equations: the inner nodes stage by stage, the left end, the right end.
func (s *system) index(node, stage int) int {
	switch node {
	case 0:
		return s.front.end - stages + stage
	case s.size - 1:
		return s.front.end + stage
	}
	return s.front.first + stage*(s.size-2) + node - 1
}

// idle holds systems that no march is using, by size, parts, sums and generality. A block is
// large beside the work of a small solve, and nothing in it outlasts a step.
var idle [maxDegree + 2][2][3][4]sync.Pool

func (s shape) pool() *sync.Pool {
	pools := &idle[s.size][s.parts-1][s.sums]
	if s.whole {
		return &pools[3]
	}
	if s.earns {
		return &pools[2]
	}
	if s.general {
		return &pools[1]
	}
	return &pools[0]
}

func newSystem(form shape, e *element) *system {
	s, found := form.pool().Get().(*system)
	if !found {
		s = &system{shape: form}
		s.allocate(e)
	}
	return s
}

func (s *system) release() { s.pool().Put(s) }

func (s *system) allocate(e *element) {
	s.front.reset(s.parts, (s.size-1)*stages, s.outputs()/s.parts, simd.Lanes, s.inputs()/s.parts)
	s.closer.reset(s.parts, stages, stages, 0, stages)
	s.masses.Reset(s.size, s.front.Stride)
	s.patterns.Reset(stages, s.front.Stride)
	s.passed.Reset(stages, (residualInput+1)*s.parts)
	_, derivative := radau()
	last := s.size - 1
	for j := range stages {
		for b := range s.size {
			column := s.index(b, j) * s.parts
			for i := range stages {
				s.patterns.Row(i)[column] = derivative[i+1][j+1]
			}
			for a := range s.size {
				mass := e.mass[a*s.size+b]
				if s.masses.Row(a)[column] += mass; s.sums == sumColumns && b < last {
					s.masses.Row(a)[s.index(last, j)*s.parts] += mass
				} else if s.sums == sumRows && a < last {
					s.masses.Row(last)[column] += mass
				}
			}
		}
	}
}

// addAtEnd adds to entry (i, j) of an end node, and to any sum that it is part of.
func (s *system) addAtEnd(node, i, j int, value complex128) {
	if s.addToRows(node, i, s.index(node, j), value); node == 0 && s.sums == sumColumns {
		s.front.add(s.index(node, i), s.front.end+j, value)
	}
}

func (s *system) addToRows(node, i, unknown int, value complex128) {
	if s.front.add(s.index(node, i), unknown, value); node == 0 && s.sums == sumRows {
		s.front.add(s.front.end+i, unknown, value)
	}
}

// addValue adds to equation i of an end node its own value times a factor.
func (s *system) addValue(node, i int, factor, value complex128) {
	if !s.general {
		s.addToRows(node, i, s.front.end+residualInput, factor*value)
		return
	}
	if s.addToRows(node, i, s.front.end+valueInput+s.size-1, factor); node == 0 {
		s.addToRows(node, i, s.front.end+valueInput, factor)
	}
}

// begin makes the sources at the lower end what is passed to the first element.
func (s *system) begin(sources *[stages]complex128) {
	clear(s.passed.Data)
	for i, source := range sources {
		if row := s.passed.Row(i)[residualInput*s.parts:]; s.parts > 1 {
			row[0], row[1] = real(source), -imag(source)
		} else {
			row[0] = real(source)
		}
	}
}

// holdLeft replaces the equations of the left end by its value after the change. The source is
// then minus the rebate.
func (s *system) holdLeft(value complex128) {
	sums := s.sums
	for i := range stages {
		row := s.front.Row(s.index(0, i))
		if sums == sumRows {
			simd.Axpy(s.front.Row(s.front.end+i), row, -1)
			s.sums = noSums
		}
		clear(row)
		s.addAtEnd(0, i, i, 1)
		s.addValue(0, i, 1, value)
		s.receive(i)
	}
	s.sums = sums
}

// receive adds to equation i of the left end what was passed to it.
func (s *system) receive(i int) {
	passed, ends, end := s.passed.Row(i), stages*s.parts, s.front.end*s.parts
	for k, equation := range [2]int{s.index(0, i), s.front.end + i} {
		if k == 1 && s.sums != sumRows {
			break
		}
		row := s.front.Row(equation)[end-ends:]
		for j, entry := range passed[:ends] {
			if row[j] += entry; s.sums == sumColumns {
				row[ends+j] += entry
			}
		}
		if s.general {
			row[2*ends+i*s.parts]++
			continue
		}
		for j, entry := range passed[ends:] {
			row[2*ends+j] += entry
		}
	}
}

// response is the reduced system, in real numbers.
type response struct {
	// back has the outputs of each element in turn. onward, in a general system, has what each passes
	// to the next, and closing takes what the last passes to the changes of the upper end.
	back, onward, closing simd.Matrix
	outputs               int
	// residual is what the last element passes on, if the values are known.
	residual [stages]complex128
}

func (r *response) resize(s shape, elements int) {
	r.outputs = s.outputs()
	r.back = simd.Matrix{Data: numeric.Resize(r.back.Data, elements*s.outputs()*s.inputs()), Stride: s.inputs()}
	r.closing.Reset(stages*s.parts, stages*s.parts)
	if s.general {
		r.onward.Reset(elements*stages*s.parts, s.inputs())
	}
}

// reduce condenses element e, whose block is complete.
func (s *system) reduce(r *response, e int) {
	s.front.condense()
	for i := range s.outputs() {
		row := r.back.Row(e*s.outputs() + i)
		if copy(row, s.front.solution(i)); s.sums == sumColumns {
			own := i - (s.size-2)*s.parts
			if inner := (s.size - 2) * stages; s.whole && i < inner {
				own = i / (s.size - 2)
			} else if s.whole {
				own = i - inner
			} else if own < 0 {
				own = (stages-1)*s.parts + i%s.parts
			}
			row[own]++
		}
	}
	for i := range stages {
		remainder := s.front.remainder(i)[:s.inputs()]
		if copy(s.passed.Row(i), remainder); s.general {
			first := (e*stages + i) * s.parts
			if copy(r.onward.Row(first), remainder); s.parts > 1 {
				rotate(r.onward.Row(first+1), remainder)
			}
		}
	}
}

// close finds how the upper end answers a residual. On a wall, that is its value less the rebate.
func (s *system) close(r *response, wall bool) {
	ends, c := stages*s.parts, &s.closer
	if wall {
		for i := range ends {
			r.closing.Row(i)[i] = -1
		}
		return
	}
	for i := range stages {
		if r.residual[i] = complex(s.passed.Row(i)[ends], 0); s.parts > 1 {
			r.residual[i] -= complex(0, s.passed.Row(i)[ends+1])
		}
		row := c.Row(c.first + i)
		clear(row)
		copy(row[c.first*s.parts:], s.passed.Row(i)[:ends])
		row[(c.end+i)*s.parts] = 1
	}
	c.condense()
	for i := range ends {
		copy(r.closing.Row(i), c.solution(i))
	}
}
