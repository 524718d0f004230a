package domain

import (
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// tracedSpread is the spread under a drift that depends on the state.
func (s *Survey) tracedSpread() spread {
	slabs := s.slabs()
	s.limits = slabs
	return newLadder(func(side int, k float64) shell {
		r := tracer{side: side, sign: outward(side), score: k, tries: 1}
		return r.run(slabs)
	})
}

// tracer follows one shell, in the coordinate that points outward on its side.
//
// The shell lies at a distance w from a base c, where (w²)′ = k² + 4∫₀ʷ (μ(c+u) − c′) du.
// That puts it k standard deviations out both when μ is linear and when the law is
// stationary. The base moves with the drift at itself or at the shell, whichever is more
// outward, so that it never drags the shell after paths that fall away behind. A stationary
// process tries its luck again in every relaxation time, so k grows with their number.
type tracer struct {
	*slab
	side        int
	sign, score float64

	base, width float64
	rate        float64 // at which w contracts
	tries       float64
	slip        float64 // bounds the error of the base
	least       float64 // see floor
}

const maxTraceSteps = 20_000

func (r *tracer) run(slabs []slab) shell {
	origin := slabs[0].Origin[r.side]
	sh := shell{at: append(make([]float64, 0, len(slabs)+1), origin), extreme: origin}
	r.base = r.sign * origin
	r.slab = &slabs[0]
	dt, steps := r.firstStep(), 0
	for i := range slabs {
		if r.slab = &slabs[i]; r.recharted {
			outer := r.sign * r.rechart(&slabs[i-1], r.sign*(r.base+r.width))
			r.base = r.sign * r.rechart(&slabs[i-1], r.sign*r.base)
			r.width = max(outer-r.base, 0)
			r.note(&sh, r.begin, r.base)
		}
		if r.least = r.floor(); r.base < r.least {
			r.base = r.least
		}
		for t := r.begin; t < r.end && steps < maxTraceSteps+4*len(slabs); steps++ {
			if length, before := min(dt, r.end-t), r.base; r.step(t, length) {
				t, dt = max(t+length, math.Nextafter(t, r.end)), max(dt, 3*length)
				r.note(&sh, t, before)
			} else {
				dt = length / 3
			}
		}
		sh.at = append(sh.at, r.sign*(r.base+r.width+r.slip))
	}
	if steps >= maxTraceSteps+4*len(slabs) {
		sh.failure = fault.Unsupported("the drift varies too fast to tell where the process can go; bound it on both sides")
	}
	return sh
}

// firstStep is short enough to see the noise outrun even a strong drift, as it does at first.
func (r *tracer) firstStep() float64 {
	dt := r.end / 16
	for range 300 {
		reach := r.score * math.Sqrt(r.Unit.Clock(dt))
		if dt*math.Abs(r.velocity(dt/2, r.base, reach)) < reach/4 {
			break
		}
		dt /= 4
	}
	return dt
}

// note records how far the shell has come by time t, in a step from the given base.
func (r *tracer) note(sh *shell, t, before float64) {
	sh.course = append(sh.course, waypoint{t, r.sign * (r.base + r.width + r.slip)})
	// Within the step, it was no further out than the outer base with the later width.
	outer, limit := min(max(r.base, before), r.base+r.width/4)+r.width+r.slip, r.sign*r.limits[r.side]
	wall := r.sign * r.wallsAt[r.side]
	if wall < limit {
		// Just far enough to take the wall in: beyond it, the coefficients need not exist.
		outer = min(outer, wall+min(clearance*r.width, (limit-wall)/2))
	}
	sh.extreme = r.sign * max(r.sign*sh.extreme, outer)
	switch {
	case wall < limit:
	case r.failures[r.side] == nil:
		sh.arrives = sh.arrives || outer > limit-clearance*r.width
	case outer > limit && sh.failure == nil:
		sh.failure = r.failures[r.side]
	}
}

// clearance is the share of its width by which a shell keeps away from a pole.
const clearance = 0.03

func (r *tracer) velocity(t, z, width float64) float64 {
	return r.sign * r.drift(t, r.sign*z, r.sign*r.base, clearance*width)
}

// holds returns the y between which the base stays.
func (r *tracer) holds(t, width float64) [2]float64 {
	bounds := r.bounds(r.within(t), clearance*width)
	bounds[1-r.side] = r.sign * max(r.sign*bounds[1-r.side], r.least)
	return bounds
}

// step reports false, having changed nothing, if dt is too long.
func (r *tracer) step(t, dt float64) bool {
	width := r.widthAfter(t, dt, r.rate)
	base, sliding, ok := r.advance(t, dt, (r.width+width)/2)
	if !ok && dt > 1e-14*t && dt > 1e-200 {
		return false
	}
	bounds := r.holds(t+dt, width)
	if held := r.sign * min(max(r.sign*base, bounds[0]), bounds[1]); held != base {
		base, sliding = held, true
	}
	if !fault.Finite(base) {
		base = r.base
	}
	frame := (base - r.base) / dt
	if r.base = base; !sliding {
		frame = r.velocity(t+dt, base, width)
	}
	r.widen(t, dt, frame, width)
	r.slip *= math.Exp(-r.rate * dt)
	r.tries += dt * r.rate * r.score / 2
	return true
}

// advance moves the base by the classical Runge-Kutta step or, where the drift holds it in
// place, slides it by an implicit one.
func (r *tracer) advance(t, dt, width float64) (base float64, sliding, ok bool) {
	velocity := func(t, z float64) float64 { return max(r.velocity(t, z, width), r.velocity(t, z+width, width)) }
	v1 := velocity(t, r.base)
	v2 := velocity(t+dt/2, r.base+dt/2*v1)
	v3 := velocity(t+dt/2, r.base+dt/2*v2)
	v4 := velocity(t+dt, r.base+dt*v3)
	base = r.base + dt*(v1+2*v2+2*v3+v4)/6
	change := max(v1, v2, v3, v4) - min(v1, v2, v3, v4)
	miss := dt * change
	if share := change / math.Abs(v1); share < 0.5 {
		miss *= share * share * share / 8
	}
	if miss <= 0.005*width+1e-11*math.Abs(base) {
		r.slip += miss
		return base, false, true
	}
	residual := func(z float64) float64 { return z - r.base - dt*velocity(t+dt, z) }
	lo, hi := r.base-0.1*width, r.base+0.1*width
	if atLo, atHi := residual(lo), residual(hi); atLo < 0 && atHi > 0 {
		return numeric.Root(residual, lo, hi, atLo, atHi, 2e-3*width), true, true
	}
	// A base that is pressed against a wall or an edge stays there.
	bounds := r.holds(t+dt, width)
	if push := r.sign * velocity(t+dt, r.base); push < 0 && r.sign*r.base < bounds[0]+0.1*width {
		return r.sign * bounds[0], true, true
	} else if push > 0 && r.sign*r.base > bounds[1]-0.1*width {
		return r.sign * bounds[1], true, true
	}
	return base, false, false
}

// widthAfter is exact while the rate of contraction stays as given.
func (r *tracer) widthAfter(t, dt, rate float64) float64 {
	exposure := dt
	if rate > 0 {
		exposure = -math.Expm1(-2*rate*dt) / (2 * rate)
	}
	pace := (r.Unit.Clock(t+dt) - r.Unit.Clock(t)) / dt
	return math.Sqrt(r.width*r.width*math.Exp(-2*rate*dt) + exposure*max(pace, 0)*(r.score*r.score+2*math.Log(r.tries)))
}

// widen finds the width that agrees with the contraction across it, beginning from a guess.
func (r *tracer) widen(t, dt, frame, guess float64) {
	var width float64
	excess := func(logWidth float64) float64 {
		w := math.Exp(logWidth)
		pull := r.integrate(func(z float64) float64 { return r.velocity(t+dt, z, w) - frame }, r.base, r.base+w, 8)
		r.rate = max(0, -2*pull/(w*w))
		width = r.widthAfter(t, dt, r.rate)
		return math.Log(width / w)
	}
	if !(guess > 0) {
		return
	}
	near := math.Log(guess)
	atNear := excess(near)
	for stride := math.Copysign(0.1, atNear); math.Abs(atNear) > 0.02 && math.Abs(stride) < 50; stride *= 2 {
		atFar := excess(near + stride)
		if atFar*atNear > 0 {
			near, atNear = near+stride, atFar
			continue
		}
		root := numeric.Root(excess, min(near, near+stride), max(near, near+stride), max(atNear, atFar), min(atNear, atFar), 0.01)
		excess(root)
		width = math.Exp(root)
		break
	}
	r.width = width
}

// integrate halves the interval until two rules agree to a small part of what holds the shell.
func (r *tracer) integrate(f func(float64) float64, lo, hi float64, halvings int) float64 {
	fine, coarse := numeric.Gauss(4).Sum(f, lo, hi), numeric.Gauss(3).Sum(f, lo, hi)
	if halvings == 0 || !(math.Abs(fine-coarse) > 0.02*math.Abs(fine)+0.005*r.score*r.score) {
		return fine
	}
	middle := lo + 0.47*(hi-lo)
	return r.integrate(f, lo, middle, halvings-1) + r.integrate(f, middle, hi, halvings-1)
}
