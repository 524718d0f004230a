package tensor

import (
	"math"
	"slices"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/convolve"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// Grading gives the sizes of elements, in standard deviations of the time that has passed.
type Grading struct {
	// Corner is the size beside a wall that the second factor can meet with no diffusion left, where the solution is singular.
	Corner float64
	// Break is that beside any other rough point, and Bulk that among the likely paths.
	Break, Bulk float64
	// Growth is the share of its distance from those by which an element is larger.
	Growth float64
}

// Mesh divides the first axis of one leg after another. Its elements stretch with the domain.
type Mesh struct {
	Grading
	eq *kernel.Equation

	places []float64 // of the edges, from 0 to 1
	marks  []mark
	// The mesh was laid on this span, for a leg so long, with edges on these points.
	span   grid.Span
	length float64
	sharp  []float64
}

// mark is a point at which the solution was rough at some later time.
type mark struct{ y, time float64 }

// NewMesh has no elements until [Mesh.Lay].
func NewMesh(eq *kernel.Equation, g Grading) *Mesh {
	f := eq.Factor()
	if !f.Root {
		g.Corner = g.Break
	} else {
		// The corner matters as far as the variance gets near 0.
		g.Corner = min(g.Break, g.Corner*math.Exp(math.Pow(f.Score(0), 2)/4))
		// The further Feller's condition is from holding, the longer paths rest near 0 and keep a kink sharp.
		g.Break *= min(max(math.Sqrt(f.Power), 0.4, f.Score(0)/4), 1)
		// Only the noise that the variance does not share smooths it.
		shrink := min(max(independence(eq)/0.65, 0.4, f.Score(0)/4), 1)
		g.Break, g.Bulk, g.Growth = g.Break*shrink, g.Bulk*math.Sqrt(shrink), g.Growth*math.Sqrt(shrink)
	}
	return &Mesh{Grading: g, eq: eq}
}

// independence returns √(1 − ρ²), for the correlation ρ of the two factors.
func independence(eq *kernel.Equation) float64 {
	c, leg := make([]kernel.Coefficients, 1), &eq.Legs[0]
	if leg.Coefficients(c, leg.T1, []float64{1}); c[0].Cross == 0 {
		return 1
	}
	return math.Sqrt(max(1-c[0].Cross*c[0].Cross/(4*c[0].Diffusion*c[0].OwnDiffusion), 0))
}

// Elements returns their number.
func (m *Mesh) Elements() int { return len(m.places) - 1 }

// Edges sets dst to those on a span.
func (m *Mesh) Edges(dst []float64, span grid.Span) []float64 {
	dst = dst[:0]
	for _, place := range m.places[:len(m.places)-1] {
		dst = append(dst, span.Lo+place*(span.Hi-span.Lo))
	}
	return append(dst, span.Hi)
}

// Lay fits the mesh to the data at the end of a leg, and reports whether it has changed.
func (m *Mesh) Lay(leg *kernel.Leg, data *kernel.Data) (changed bool) {
	span, length := leg.Span(leg.T1), leg.T1-leg.T0
	if span.Time = 0; m.suits(span, length, data, leg.Levels(leg.T1)) {
		return false
	}
	m.span, m.length, m.sharp = span, length, slices.Concat(data.Breaks, leg.Levels(leg.T1))
	// The mesh is laid on the widest span of the leg.
	width := 0.0
	for _, t := range numeric.Even(leg.T0, leg.T1, 8) {
		width = max(width, leg.Span(t).Hi-leg.Span(t).Lo)
	}
	onto := func(from grid.Span, y float64) float64 { return (y - from.Lo) / (from.Hi - from.Lo) * width }
	features := m.roughPoints(leg, data)
	for i := range features {
		features[i].Y = onto(span, features[i].Y)
	}
	deviation := math.Sqrt(m.eq.Duration())
	for side, wall := range [2]bool{leg.LowerWall, leg.UpperWall} {
		size := m.Corner * min(math.Sqrt(length), width/4, 3/leg.Speed())
		if wall {
			features = append(features, convolve.Feature{Y: float64(side) * width, Size: size})
		}
	}
	first, last := m.eq.Starts()
	centre, _ := m.eq.Law(m.eq.Duration())
	likely := []float64{onto(leg.Span(leg.T0), first), onto(leg.Span(leg.T0), last), onto(span, first+centre), onto(span, last+centre)}
	from, to := slices.Min(likely), slices.Max(likely)
	widest := [2]float64{m.widest(data, min(first, span.Hi), span.Lo), m.widest(data, max(last, span.Lo), span.Hi)}
	m.places = convolve.Panels(0, width, features, m.Growth, func(y float64) float64 {
		size := m.Bulk * (deviation + 0.4*max(from-y, y-to, 0))
		return max(min(size, m.Bulk*width/3, widest[max(0, int(math.Copysign(1, y-from)))]), width/300)
	})
	for i := range m.places {
		m.places[i] /= width
	}
	return true
}

// suits reports that the mesh has an edge on every break already, as it has from one date to the next.
func (m *Mesh) suits(span grid.Span, length float64, data *kernel.Data, levels []float64) bool {
	fresh := func(y float64) bool { return y > span.Lo && y < span.Hi && !slices.Contains(m.sharp, y) }
	rough := func(d *kernel.Data) bool { return slices.ContainsFunc(d.Breaks, fresh) }
	return m.places != nil && span.Lo == m.span.Lo && span.Hi == m.span.Hi && !span.LoWall && !span.HiWall && !m.span.LoWall && !m.span.HiWall &&
		length > m.length/2 && !rough(data) && !slices.ContainsFunc(levels, fresh) && !slices.ContainsFunc(data.Lines, rough)
}

func (m *Mesh) roughPoints(leg *kernel.Leg, data *kernel.Data) (features []convolve.Feature) {
	size := m.Break * math.Sqrt(leg.T1-leg.T0)
	for _, y := range slices.Concat(data.Breaks, leg.Levels(leg.T1)) {
		features = append(features, convolve.Feature{Y: y, Size: size, Edge: true})
	}
	for _, mark := range m.marks {
		y := mark.y - m.eq.Mean(mark.time) + m.eq.Mean(leg.T1)
		features = append(features, convolve.Feature{Y: y, Size: m.Break * math.Sqrt(mark.time-leg.T0)})
	}
	for _, y := range data.Breaks {
		m.marks = append(m.marks, mark{y, leg.T1})
	}
	m.marks = m.marks[max(0, len(m.marks)-12):]
	// An exercise boundary lies elsewhere on each line.
	for _, line := range data.Lines {
		for _, y := range line.Breaks {
			if len(data.Breaks) > 0 && !slices.Contains(data.Breaks, y) {
				nearest := slices.MinFunc(data.Breaks, func(a, b float64) int { return int(math.Copysign(1, math.Abs(a-y)-math.Abs(b-y))) })
				features = append(features, convolve.Feature{Y: y, Size: size + math.Abs(y-nearest)*m.Break/2})
			}
		}
	}
	// A payoff may have features that are smooth but narrow.
	for i := 2; i < len(data.Knots) && data.Inner == nil; i++ {
		features = append(features, convolve.Feature{Y: data.Knots[i-1], Size: max(m.Bulk*(data.Knots[i]-data.Knots[i-2])/3, size)})
	}
	return features
}

// widest returns the size of an element across which the data grow by no more than a few factors of e, on their way to an end.
func (m *Mesh) widest(data *kernel.Data, from, end float64) float64 {
	near, _ := data.At(from + 0.6*(end-from))
	far, _ := data.At(from + 0.9*(end-from))
	if growth := math.Log(math.Abs(far / near)); growth > 0.3 && near != 0 && math.Abs(far) > 1e-3*m.largest(data, from) {
		return 2 * m.Bulk * 0.3 * math.Abs(end-from) / growth
	}
	return math.Inf(1)
}

// largest returns about the size of the data beside y.
func (m *Mesh) largest(data *kernel.Data, y float64) (size float64) {
	for k := -2.0; k <= 2; k++ {
		value, _ := data.At(min(max(y+k*math.Sqrt(m.eq.Duration()), m.span.Lo), m.span.Hi))
		size = max(size, math.Abs(value))
	}
	return size
}
