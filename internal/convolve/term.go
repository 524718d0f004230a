package convolve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// Jumps is the term that finitely many jumps add to an equation, λ·(E v(y + jump) − v), at one time.
type Jumps struct {
	law      *Law
	basis    *Basis
	operator Operator
	// Size is that of a panel that can hold what a jump makes of a kink.
	Size float64

	rate           float64
	leg            *kernel.Leg
	span           grid.Span
	edges          []float64
	values, result []float64
	first, end     int // of the values inside the domain
	beyond         [2]float64
}

// NewJumps errs by about tol, on panels with so many coefficients.
func NewJumps(eq *kernel.Equation, order int, tol float64) (*Jumps, error) {
	spectrum, _ := eq.Jump()
	deviation := math.Sqrt(eq.Duration())
	law, err := NewLaw(spectrum, tol, 1e-4*deviation, Steepest(eq))
	j := &Jumps{law: law, basis: NewBasis(order), Size: Width(spectrum, 1e-3*deviation)}
	if j.Size == 0 {
		j.Size = max(min(2/spectrum.Down, deviation), 1e-3*deviation)
		if up := 2 / spectrum.Up; up > 0 && (up < j.Size || math.IsInf(spectrum.Down, 1)) {
			j.Size = max(up, 1e-3*deviation)
		}
	}
	return j, err
}

// Twin returns a term of the same law, for another time.
func (j *Jumps) Twin() *Jumps { return &Jumps{law: j.law, basis: j.basis, Size: j.Size} }

// Features returns where the term is sharp, because the walls or the given points lie one jump away.
func (j *Jumps) Features(span grid.Span, rough []float64) (features []Feature) {
	for side, y := range [2]float64{span.Lo, span.Hi} {
		if [2]bool{span.LoWall, span.HiWall}[side] {
			rough = append(slices.Clip(rough), y)
		}
	}
	for _, y := range rough {
		features = append(features, Feature{Y: y - j.law.Shift, Size: j.Size})
	}
	return features
}

// Lay takes panels that cover the domain at time t, and adds some beyond.
func (j *Jumps) Lay(leg *kernel.Leg, t float64, inner []float64) {
	j.leg, j.rate, j.span = leg, leg.Jumps(t), leg.Span(t)
	lo, hi := inner[0], inner[len(inner)-1]
	far := leg.Far(t)
	features := []Feature{{Y: lo, Size: j.Size}, {Y: hi, Size: j.Size}}
	for _, y := range far[1 : len(far)-1] {
		features = append(features, Feature{Y: y, Size: j.Size, Edge: true})
	}
	reach, widest := 1.001*j.law.Shift, (far[len(far)-1]-far[0])/8
	outer := func(from, to float64) []float64 {
		if to-from < 1e-9*(hi-lo) {
			return []float64{from}
		}
		return Panels(from, to, features, 1, func(float64) float64 { return widest })
	}
	below, above := outer(min(far[0], lo+min(reach, 0)), lo), outer(hi, max(far[len(far)-1], hi+max(reach, 0)))
	edges, order := slices.Concat(below[:len(below)-1], inner, above[1:]), len(j.basis.Nodes)
	if !slices.Equal(edges, j.edges) {
		j.edges = edges
		j.operator.Lay(j.law, edges, order)
	}
	j.values, j.result = numeric.Resize(j.values, (len(edges)-1)*order), numeric.Resize(j.result, (len(edges)-1)*order)
	j.first, j.end = (len(below)-1)*order, len(j.values)-(len(above)-1)*order
	for side, part := range [2][2]int{{0, j.first}, {j.end, len(j.values)}} {
		if j.absorbs(side) {
			for i := part[0]; i < part[1]; i++ {
				j.values[i] = leg.Outside(t, j.point(i))
			}
			j.beyond[side] = leg.Outside(t, [2]float64{min(edges[0], j.span.Lo), max(edges[len(edges)-1], j.span.Hi)}[side])
		}
	}
}

func (j *Jumps) absorbs(side int) bool {
	return [2]bool{j.leg.LowerWall && !j.leg.LowerMirror, j.leg.UpperWall && !j.leg.UpperMirror}[side]
}

func (j *Jumps) point(i int) float64 {
	panel, node := i/len(j.basis.Nodes), i%len(j.basis.Nodes)
	return j.edges[panel] + j.basis.Nodes[node]*(j.edges[panel+1]-j.edges[panel])
}

// Points appends those at which Expect needs the solution.
func (j *Jumps) Points(dst []float64) []float64 {
	for i := j.first; i < j.end; i++ {
		dst = append(dst, j.point(i))
	}
	return dst
}

// Expect takes the solution at the points, and at the two ends of the domain.
func (j *Jumps) Expect(values []float64, ends [2]float64) {
	copy(j.values[j.first:j.end], values)
	for side, part := range [2][]float64{j.values[:j.first], j.values[j.end:]} {
		if !j.absorbs(side) {
			j.beyond[side] = ends[side] // a mirror puts a path back, and a cut is too far out to matter
			numeric.Fill(part, ends[side])
		}
	}
	coefficients := make([]float64, len(j.values))
	j.basis.Coefficients(coefficients, j.values)
	j.operator.Apply(j.result, coefficients, j.beyond)
}

// AddTo adds the term at increasing ys, where the solution has the given values.
func (j *Jumps) AddTo(dst, ys, values []float64) {
	var buffer [numeric.MaxStencil]float64
	order, panel := len(j.basis.Nodes), 0
	for i, y := range ys {
		for y += j.law.Shift; panel+2 < len(j.edges) && y > j.edges[panel+1]; {
			panel++
		}
		Legendre(buffer[:order], (y-j.edges[panel])/(j.edges[panel+1]-j.edges[panel]))
		dst[i] += j.rate * (floats.Dot(buffer[:order], j.result[panel*order:][:order]) - values[i])
	}
}

// Steepest returns how fast the solution may grow toward each cut, as a rate in y.
func Steepest(eq *kernel.Equation) (rates [2]float64) {
	last := &eq.Legs[len(eq.Legs)-1]
	span, far := last.Span(last.T1), last.Far(last.T1)
	centre, deviation := eq.Law(last.T1)
	for side, length := range [2]float64{centre - min(span.Lo, far[0]), max(span.Hi, far[len(far)-1]) - centre} {
		rates[side] = eq.Depth() / max(length, 6*deviation, 6*math.Sqrt(eq.Duration()))
	}
	return rates
}

// Require says why the term cannot stand for the jumps of an equation, if it has any.
func Require(eq *kernel.Equation) error {
	if !eq.Has(kernel.Jumps | kernel.LevyJumps) {
		return nil
	}
	if _, finite := eq.Jump(); !finite {
		return fault.Unsupported("it cannot take infinitely many jumps, or jumps with no Brownian part")
	} else if eq.Forward() {
		return fault.Unsupported("it cannot give exit laws with jumps")
	} else if eq.Has(kernel.American) {
		return fault.Unsupported("it cannot take jumps together with American exercise; give a count of exercise dates")
	} else if eq.Has(kernel.ComplexPotential) {
		return fault.Unsupported("it cannot take jumps together with a complex potential")
	}
	return nil
}
