package stationary

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/singular"
)

// side is the line from the start outward. Its coordinate u is the logarithm of the distance from a singular
// point, if there is one ahead, and otherwise of the distance from just behind the start. Either end is then at
// infinity, and a power law is an exponential. In u the equation is v″ + P·v′ − Q·v + F = 0.
type side struct {
	*model
	index      int
	sign       float64
	scale      float64 // |dz/du| at the start
	edge       float64 // the x of the singular point, or an infinity
	behind     float64 // likewise, on the other side
	vol, pole  *singular.Point
	wall, kept float64 // the u of the boundary, and of the end of a random start

	// blur is the share of a negative potential that every other sweep leaves out. Close to where the value becomes
	// infinite it has the effect of the sweep's own errors, and so shows them.
	blur   float64
	grows  bool // a negative potential has been seen
	survey []station
	stops  []float64
}

func (m *model) newSide(index int, continuous bool) *side {
	s := &side{model: m, index: index, sign: float64(2*index - 1), scale: m.length(), edge: math.Inf(2*index - 1), wall: math.Inf(1)}
	search := singular.Search{Start: m.Start, Scale: s.scale, Horizon: 1}
	s.vol, s.pole = search.Vol(m.dynamics.Vol, s.sign), search.Pole(m.dynamics.Drift, s.sign)
	for _, point := range [2]*singular.Point{s.vol, s.pole} {
		if point != nil && s.sign*(point.X-s.edge) < 0 {
			s.edge, s.scale = point.X, math.Abs(point.X-m.Start)
		}
	}
	for _, point := range [2]**singular.Point{&s.vol, &s.pole} {
		if *point != nil && (*point).X != s.edge {
			*point = nil
		}
	}
	if continuous {
		s.wall = s.toU(m.levels[index])
	}
	if m.law != nil {
		s.kept = min(s.toU([2]float64{m.law.From, m.law.To}[index]), s.wall)
	}
	return s
}

// length is about the distance over which the value changes.
func (m *model) length() float64 {
	at := m.terms(m.Start, m.dynamics.Drift.At(0, m.Start), m.dynamics.Vol.At(0, m.Start), &m.faults)
	length := 0.0
	for _, level := range m.levels {
		if gap := math.Abs(m.toZ(level)); fault.Finite(gap) {
			length = max(length, gap)
		}
	}
	return max(length, min(at.vol/math.Sqrt(cmplx.Abs(at.potential)), at.vol))
}

func (s *side) singular() bool { return !math.IsInf(s.edge, 0) }

// toU is +Inf for an x that is never reached, or only at the end.
func (s *side) toU(x float64) float64 {
	outward := max(s.sign*s.toZ(x), 0)
	switch {
	case !s.singular():
		return math.Log1p(outward / s.scale)
	case outward < s.scale/2:
		return -math.Log1p(-outward / s.scale)
	}
	return -math.Log(max(s.sign*(s.edge-x), 0) / s.scale)
}

// place returns x and |dz/du|.
func (s *side) place(u float64) (x, stretch float64) {
	if !s.singular() {
		move := s.scale * math.Expm1(u)
		return s.toX(s.sign * move), s.scale + move
	}
	if stretch = s.scale * math.Exp(-u); u < 0.7 {
		return s.Start - s.sign*s.scale*math.Expm1(-u), stretch
	}
	return s.edge - s.sign*stretch, stretch
}

// local holds P, Q and F, the density of a random start in u, and (dz/du ÷ vol)².
type local struct {
	p, f, density, time float64
	q                   complex128
}

func (s *side) at(u float64, bad *fault.Latch) local {
	x, stretch := s.place(u)
	drift, vol, bend := s.dynamics.Drift.At(0, x), s.dynamics.Vol.At(0, x), 1.0
	if s.singular() {
		near := u > 2 || s.scale < 1e-3*math.Abs(s.edge)
		if bend = -1; s.vol != nil && near {
			vol = s.vol.At(0, -s.sign*stretch)
		}
		if s.pole != nil && near {
			drift = s.pole.At(0, -s.sign*stretch)
		}
		if x == s.edge {
			x = math.Nextafter(x, s.Start)
		}
	}
	t := s.terms(x, drift, vol, bad)
	if real(t.potential) < 0 {
		t.potential, s.grows = t.potential*complex(1-s.blur, 0), true
	}
	ratio := stretch / t.vol
	l := local{p: 2*s.sign*t.drift/t.vol*ratio - bend, time: ratio * ratio}
	if l.q, l.f = t.potential*complex(2*l.time, 0), 2*t.running*l.time; s.law != nil && u <= s.kept {
		if l.density = s.law.Density(min(max(x, s.law.From), s.law.To)) * stretch; s.dynamics.Geometric {
			l.density *= x
		}
	}
	return l
}

// station is a point of the survey, with by how many factors of e its effect on the start has fallen: in all, and
// for a drift inward alone.
type station struct{ u, depth, confinement float64 }

const (
	deepest = 650 // no float can make up for more
	maxU    = 320
)

// explore walks outward until nothing further can matter, or can be evaluated. It reports whether it came to the wall.
func (s *side) explore() (walled bool, err error) {
	var here station
	fallen, largest := 0.0, 0.0
	// With nothing to be earned further out, a path matters only if it comes back.
	mustReturn := s.Running.IsZero() && !s.singular() && math.IsInf(s.wall, 1)
	for s.survey = append(s.survey[:0], here); here.u < min(s.wall, s.limit()) && here.depth < deepest; s.survey = append(s.survey, here) {
		var bad fault.Latch
		l, step := s.at(here.u+1e-9, &bad), 0.0
		rate := func() float64 {
			separation := math.Sqrt(max(l.p*l.p+4*real(l.q), 0))
			if math.IsInf(separation, 0) {
				separation = math.Abs(l.p)
			}
			if mustReturn {
				return separation
			} else if l.p > 0 {
				return 2 * real(l.q) / (l.p + separation)
			}
			return (separation - l.p) / 2
		}
		for range 2 {
			step = min(max(0.25, here.u/40), 8/math.Abs(rate()), s.wall-here.u, cmp.Or(step, 1))
			l = s.at(here.u+step/2, &bad)
		}
		if s.at(min(here.u+step, s.wall*(1-1e-9)), &bad); bad.Err() != nil || !fault.Finite(l.p+l.f+cmplx.Abs(l.q)) {
			if x, _ := s.place(here.u); here.depth < 40 && here.u < 5 && math.Abs(s.toZ(x)) < 100 {
				return false, bad.Err()
			}
			return false, nil
		}
		if len(s.survey) > maxSteps {
			return false, errTooFine()
		}
		if here.u += step; here.u > s.kept || math.IsInf(s.kept, 1) {
			fallen, here.confinement = fallen+rate()*step, here.confinement-l.p*step
		}
		reward := math.Abs(l.f) / l.time
		largest = cmp.Or(largest, reward)
		here.depth = fallen - max(0, math.Log(max(reward, 1e-300)/max(largest, 1e-300)))
	}
	return here.u >= s.wall*(1-1e-15), nil
}

// limit is the u beyond which x has too few digits left for the coefficients.
func (s *side) limit() float64 {
	if !s.singular() {
		return maxU
	}
	if s.edge != 0 && s.vol != nil && s.vol.Power > 0.75 {
		return max(1, math.Log(1e7*s.scale/math.Abs(s.edge)))
	}
	return min(2*maxU, math.Log(1e290*s.scale))
}

// noise is the relative error of the coefficients at u.
func (s *side) noise(u float64) (noise float64) {
	x, stretch := s.place(u)
	if s.vol != nil && s.vol.Power > 0.75 {
		return 4e-16 * math.Abs(x) / stretch
	}
	for _, point := range [2]*singular.Point{s.vol, s.pole} {
		if point != nil {
			noise = max(noise, min(point.Noise/stretch, 1e-7))
		}
	}
	if !s.singular() && !s.dynamics.Geometric {
		noise = 2e-16 * math.Abs(x) / stretch
	}
	return noise
}

// cut returns the station at which a level ends the side. No two in a row end close together, so what a cut loses shows.
func (s *side) cut(level int) station {
	end := s.survey[len(s.survey)-1]
	far := min(max(30*math.Exp2(float64(level))*0.9, min(s.kept, end.u)), end.u*(1-math.Exp2(-float64(level+3))))
	if end.depth >= deepest {
		far = end.u
	}
	return s.first(func(st station) bool {
		return st.u >= far || st.depth >= deepest*[maxLevels]float64{0.5, 1, 0.95, 1, 0.95}[level]
	})
}

func (s *side) first(is func(station) bool) station {
	if i := slices.IndexFunc(s.survey, is); i >= 0 {
		return s.survey[i]
	}
	return s.survey[len(s.survey)-1]
}

// findStops lists the u at which a step must end: the breaks of the coefficients, and their knots near the start.
func (s *side) findStops() error {
	end := s.survey[len(s.survey)-1].u
	state := func(u float64) float64 { x, _ := s.place(u); return x }
	near := min(end, 4)
	s.stops = []float64{0, s.kept}
	functions := []fn.Func{s.dynamics.Drift, s.dynamics.Vol, s.Potential, s.PotentialImag, s.Running}
	for _, f := range functions {
		if lines, _ := f.Lines(0); len(lines) == 1 {
			continue
		}
		shape := f.ScanX(0, state, 0, near)
		if shape.Irregular {
			return fault.Unsupported("a coefficient is too irregular in x to resolve")
		}
		s.stops = slices.Concat(s.stops, shape.Knots, f.Switches(0, state, near, min(end, 34)))
	}
	if s.law != nil {
		for _, x := range s.law.Shape.Knots {
			s.stops = append(s.stops, s.toU(x))
		}
	}
	s.stops = numeric.Edges(0, end, s.stops)
	return nil
}

// beyond returns the relation at a cut: that of the paths which go on from there, if the coefficients stayed as they are.
func (s *side) beyond(cut station) (relation, error) {
	l := s.at(cut.u, &s.faults)
	reflects, value := cut.confinement > cut.depth/2 && cut.confinement > 1, complex(0, 0)
	// Just on Feller's condition, a path comes ever closer and always returns.
	if reflects = reflects || s.singular() && math.Abs(l.p) < 1e-9; s.singular() && l.p >= 1e-9 && cut.u > 8 {
		// The tests of Feller (1952), on the powers of the scale function and the speed measure.
		outer := s.at(cut.u-2, &s.faults)
		reached := l.time/max(l.p, 1) < 0.99*outer.time/max(outer.p, 1)
		x, stretch := s.place(min(cut.u, math.Log(1e13*s.scale/math.Abs(s.edge))))
		drift := s.dynamics.Drift.At(0, x)
		carried := s.sign*drift < 0 && math.Abs(drift) > math.Abs(s.dynamics.Drift.At(0, x-63*s.sign*stretch))/1.5
		mirrored := s.levels[s.index] == s.edge && s.Reflect.Has(s.index)
		switch returns := math.Log(outer.time/l.time)/2 > l.p+1e-9 && (s.vol == nil || carried || mirrored); {
		case !reached:
		case s.levels[s.index] == s.edge && !s.Reflect.Has(s.index):
			reflects, value = false, complex(s.rebates[s.index], 0)
		case returns:
			reflects = true
		default:
			reflects = false
			stuck := s.terms(s.edge, 0, 1, &s.faults)
			if stuck.running != 0 && real(stuck.potential) <= 0 {
				return relation{}, errInfinite("a path can stick where the vol vanishes, and is paid there for ever")
			} else if stuck.running != 0 {
				value = complex(stuck.running, 0) / stuck.potential
			}
		}
	}
	speed := complex(math.Abs(l.p), 0)
	root := cmplx.Sqrt(speed*speed + 4*l.q)
	if imag(l.q) == 0 && real(l.q) < 0 {
		// The two roots may be close, and the bend of the coordinate must not part them.
		if !s.singular() {
			speed = complex(math.Abs(l.p+1), 0)
		}
		root = complex(math.Sqrt(max(real(speed*speed+4*l.q), 0)), 0)
	}
	if cmplx.IsInf(root) {
		root = speed
	}
	power, slope, err := s.power(cut)
	switch {
	case reflects && s.singular() && cut.u > 8 && cmplx.Abs(l.q) < 1e-6:
		return s.sliver(cut, l), nil
	case reflects && (l.q == 0 || speed+root == 0):
		return relation{z: slope * power}, err
	case reflects:
		y := 2 * l.q / (speed + root)
		return relation{y: y, z: (y + slope) * power}, err
	case speed+root == 0:
		return relation{inverted: true, z: value}, err
	}
	y := 2 / (speed + root)
	return relation{inverted: true, y: y, z: value + (1+y*slope)*power}, err
}

// sliver is the relation beside a singular point that gives back what it gets, and may hold it for long.
func (s *side) sliver(cut station, l local) (r relation) {
	outer := s.at(cut.u-1, &s.faults)
	// Each term is a power of the distance.
	forced := func(here, outer complex128) complex128 {
		if rate := math.Log(cmplx.Abs(outer)/cmplx.Abs(here)) - l.p; rate > 1e-9 && fault.Finite(rate) {
			return here / complex(rate, 0)
		}
		return 0
	}
	return relation{y: forced(l.q, outer.q), z: forced(complex(l.f, 0), complex(outer.f, 0))}
}

// power returns the value at a cut of a running reward that goes on as an exponential in z, and the slope of its
// logarithm. Such a reward may count from further out than a float can go.
func (s *side) power(cut station) (value, slope complex128, err error) {
	d := &s.dynamics
	if d.Drift.ReadsX() || d.Vol.ReadsX() || !s.Running.ReadsX() || s.Potential.ReadsX() || cut.depth > 100 {
		return 0, 0, nil
	}
	x, stretch := s.place(cut.u)
	z, t := s.toZ(x), s.terms(x, d.Drift.At(0, 0), d.Vol.At(0, 0), &s.faults)
	from := func(share float64) float64 {
		return math.Log(t.running/s.Running.At(0, s.toX(share*z))) / ((1 - share) * z)
	}
	exponent := from(0.9)
	growth := exponent * (t.drift + exponent*t.vol*t.vol/2)
	if !fault.Finite(exponent) || s.sign*exponent <= 0 || max(1, math.Abs(exponent))*math.Abs(z) < 100 || !d.Geometric && math.Abs(from(0.8)/exponent-1) > 1e-9 {
		return 0, 0, nil
	} else if real(t.potential)-growth <= 1e-13*math.Abs(growth) {
		return 0, 0, errInfinite("the running reward grows as fast as it is discounted, or faster")
	}
	return complex(t.running, 0) / (t.potential - complex(growth, 0)), complex(s.sign*exponent*stretch, 0), nil
}
