package montecarlo

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/corridor/corridor"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/process"
)

// path is one simulated path part of the way along.
type path struct {
	y, asset     float64    // the watched and the paying asset; the same without a trigger
	weight, paid complex128 // survival times discount; and the rebates so far
	second, tau  float64    // the short rate or the variance; and the occupation time
}

// walker simulates blocks of paths on one goroutine. All paths of a block take a step
// together, so that a transform that changes with time is rebuilt once a step.
type walker struct {
	*schedule
	unit      *process.Unit // of the paying asset
	scale     float64       // dx/dy over x, for the short rate's share of the drift
	rebates   [2]fn.Func
	random    *rand.Rand
	paths     []path
	faults    fault.Latch
	absorbing boundary.Bridge // the present step, without its mirrors
}

func newWalker(s *schedule) (*walker, error) {
	unit, _, err := units(s.Problem)
	if err != nil {
		return nil, err
	}
	stretch, _ := unit.Stretch(0, 0)
	onLower, onUpper := s.Rebates()
	return &walker{schedule: s, unit: unit, rebates: [2]fn.Func{onLower, onUpper}, scale: stretch / s.Start, paths: make([]path, blockSize)}, nil
}

func (w *walker) block(ctx context.Context, seed, index uint64, count int) (total tally, err error) {
	w.random = rand.New(rand.NewPCG(seed, (index+1)*0x9e3779b97f4a7c15))
	paths := w.paths[:count]
	for i := range paths {
		paths[i] = path{weight: 1, second: w.second}
		if p := &paths[i]; w.law != nil {
			x, weight := w.law.Draw(w.random.Float64(), w.random.Float64())
			if p.asset, p.weight = w.unit.ToUnit(1e-300, x), complex(weight, 0); w.Trigger == nil {
				p.y = p.asset
			}
		}
	}
	for k := range w.steps {
		for i := range paths {
			if p := &paths[i]; p.weight != 0 {
				w.advance(p, &w.steps[k])
			}
		}
		if err := cmp.Or(ctx.Err(), w.faults.Err(), w.unit.Err()); err != nil {
			return total, err
		}
	}
	for _, p := range paths {
		if p.weight != 0 {
			x := w.unit.FromUnit(w.Horizon, p.asset)
			p.paid += p.weight * complex(w.discount*w.faults.Check("payoff", w.Payoff.At(p.tau, x), math.NaN(), x), 0)
		}
		total.merge(tally{count: 1, mean: p.paid})
	}
	return total, w.faults.Err()
}

// pass takes a path through a gate, at a place in the step.
func (w *walker) pass(p *path, g *grid.Gate, st *step, place float64) {
	if w.Reflect.Has(0) && p.y < g.Lo {
		p.y, p.asset = g.Lo, g.Lo
	} else if w.Reflect.Has(1) && p.y > g.Hi {
		p.y, p.asset = g.Hi, g.Hi
	}
	switch {
	case (p.y > g.Lo || w.Reflect.Has(0)) && (p.y < g.Hi || w.Reflect.Has(1)):
		return
	case w.Reflect.Has(1) || !w.Reflect.Has(0) && p.y-g.Lo < g.Hi-p.y:
		p.paid += p.weight * complex(w.found(p, 0, g.Below, st, place), 0)
	default:
		p.paid += p.weight * complex(w.found(p, 1, g.Above, st, place), 0)
	}
	p.weight = 0
}

// found returns the rebate of a path that lies beyond one side, given that on the boundary itself.
func (w *walker) found(p *path, side int, onBoundary float64, st *step, place float64) float64 {
	if !w.rebates[side].ReadsX() {
		return onBoundary
	}
	t := st.begin + place*(st.end-st.begin)
	x := w.unit.FromUnit(max(t, 1e-300), p.y)
	return ((1-place)*st.discounts[0] + place*st.discounts[1]) * w.faults.Check("rebate", w.rebates[side].At(t, x), t, x)
}

// advance takes one step, stopping at each jump within it.
func (w *walker) advance(p *path, st *step) {
	w.pass(p, &st.gates[0], st, 0)
	for from := 0.0; from < 1 && p.weight != 0; {
		to := 1.0
		if w.jumps.Rate > 0 {
			to = min(1, from+w.random.ExpFloat64()/(w.jumps.Rate*(st.end-st.begin)))
		}
		bridge := part(st.bridge, from, to)
		w.earn(p, st, from, to-from)
		w.diffuse(p, st, &bridge, to-from)
		w.earn(p, st, to, to-from)
		if from = to; to < 1 && p.weight != 0 {
			if levy := w.unit.Levy(); levy != nil {
				p.y += levy.Draw(w.random, 0)
			} else {
				p.y += w.jumps.Mean + w.jumps.Vol*w.random.NormFloat64()
			}
			p.asset = p.y
			w.pass(p, &grid.Gate{Lo: bridge.Lower1, Hi: bridge.Upper1, Below: st.below, Above: st.above}, st, to)
		}
	}
	if p.weight != 0 {
		w.pass(p, &st.gates[1], st, 1)
	}
}

// earn adds one end of the trapezoidal rule for the running reward, at a place in the step and over a share of it.
func (w *walker) earn(p *path, st *step, place, share float64) {
	if w.Running.IsZero() || p.weight == 0 {
		return
	}
	dt := st.end - st.begin
	t := st.begin + dt*min(max(place, 1e-9), 1-1e-9)
	x, discount := w.unit.FromUnit(t, p.asset), (1-place)*st.discounts[0]+place*st.discounts[1]
	p.paid += p.weight * complex(share*dt/2*discount*w.faults.Check("running", w.Running.At(t, x), t, x), 0)
}

// reflect returns where a step that would end at y does, once the mirrors have pushed it. It takes them out of the bridge.
func (w *walker) reflect(b *boundary.Bridge, from, y float64) float64 {
	lower, upper := b.Lower1, b.Upper1
	for side, ends := range [2][2]*float64{{&b.Lower0, &b.Lower1}, {&b.Upper0, &b.Upper1}} {
		inward := float64(1 - 2*side)
		if start, end := inward*(from-*ends[0]), inward*(y-*ends[1]); w.Reflect.Has(side) && !math.IsInf(start, 0) {
			least := end
			if !w.noBridge {
				least = (start + end - math.Sqrt((start-end)*(start-end)+2*b.Duration*w.random.ExpFloat64())) / 2
			}
			y, *ends[0], *ends[1] = y+inward*max(-least, 0), math.Inf(2*side-1), math.Inf(2*side-1)
		}
	}
	if w.Reflect == corridor.BothSides {
		return min(max(y, lower), upper)
	}
	return y
}

func part(b boundary.Bridge, from, to float64) boundary.Bridge {
	if from == 0 && to == 1 {
		return b
	}
	along := func(start, end, share float64) float64 {
		if start == end {
			return start
		}
		return start + share*(end-start)
	}
	return boundary.Bridge{Duration: (to - from) * b.Duration,
		Lower0: along(b.Lower0, b.Lower1, from), Lower1: along(b.Lower0, b.Lower1, to),
		Upper0: along(b.Upper0, b.Upper1, from), Upper1: along(b.Upper0, b.Upper1, to)}
}

// diffuse moves the path through a share of the step that has no jump.
func (w *walker) diffuse(p *path, st *step, b *boundary.Bridge, share float64) {
	z, middle, dt := w.random.NormFloat64(), (st.begin+st.end)/2, share*(st.end-st.begin)
	y, asset, exposure := p.y+math.Sqrt(b.Duration)*z, p.asset, complex(0, 0)
	variance := share * st.assetVariance
	switch {
	case st.pinned:
		y = st.pin
	case !w.additive:
		// Heun's method. Past a wall the drift need not exist, and the path is lost anyway.
		drift := w.drift(middle, p.y, b)
		guess := y + drift*b.Duration
		later := w.drift(middle, guess, b)
		if change := math.Abs(later-drift) * b.Duration; change > 2*max(math.Abs(guess-p.y), math.Sqrt(b.Duration)) {
			w.faults.Fail(errLongStep(dt))
		}
		y += b.Duration * (drift + later) / 2
	case w.variance != nil:
		move, integral := w.stepVariance(p, st, z)
		y, b.Duration = p.y+st.shift+w.scale*dt/2+move/w.scale, integral/(w.scale*w.scale)
		variance = b.Duration
	case w.vasicek:
		l, second := &st.loadings, w.random.NormFloat64()
		integral := st.rates.IntegralShift + st.rates.Duration*p.second + l[2]*z + l[3]*second + l[4]*w.random.NormFloat64()
		p.second = st.rates.RateShift + st.rates.Decay*p.second + l[0]*z + l[1]*second
		y += st.shift + integral/w.scale
		exposure = complex(integral, 0)
	default:
		if y += share * st.shift; w.unit.Levy() != nil && w.jumps.Rate == 0 {
			y += w.unit.Levy().Draw(w.random, dt)
		}
	}
	if w.Reflect != 0 {
		w.absorbing = *b
		y, b = w.reflect(&w.absorbing, p.y, y), &w.absorbing
	}
	if p.asset = y; w.Trigger != nil {
		rho := w.Trigger.Correlation
		p.asset = asset + st.assetShift + math.Sqrt(st.assetVariance)*(rho*z+math.Sqrt(1-rho*rho)*w.random.NormFloat64())
	}
	survival := w.survival(b, p.y, y)
	if w.Potential.ReadsX() || !w.PotentialImag.IsZero() {
		end := p.asset
		if survival <= 0 {
			end = asset
		}
		exposure += (w.potential(middle, asset) + w.potential(middle, end)) * complex(dt/2, 0)
	}
	half := complex(1, 0)
	if exposure != 0 {
		half = cmplx.Exp(-exposure / 2)
	}
	if survival < 1 && (st.below != 0 || st.above != 0) {
		// Compared in logarithms, since both crossing chances may underflow.
		odds := 2 * ((p.y-b.Lower0)*max(y-b.Lower1, 1e-300) - (b.Upper0-p.y)*max(b.Upper1-y, 1e-300)) / b.Duration
		lowerShare := 1 / (1 + math.Exp(odds))
		p.paid += p.weight * half * complex((1-survival)*(lowerShare*st.below+(1-lowerShare)*st.above), 0)
	}
	p.weight *= half * half * complex(survival, 0)
	if p.y = y; w.Occupation != nil {
		p.tau += dt * w.occupied(asset-st.level, p.asset-st.level, max(variance, 1e-300))
	}
}

func errLongStep(dt float64) error {
	return fault.Unsupported("a time step of %.3g is too long for this drift; raise steps", dt)
}

func (w *walker) survival(b *boundary.Bridge, from, to float64) float64 {
	switch {
	case !w.noBridge && b.Duration > 0:
		return b.Survival(from, to)
	case to > b.Lower1 && to < b.Upper1:
		return 1
	}
	return 0
}

func (w *walker) drift(t, y float64, b *boundary.Bridge) float64 {
	drift := w.unit.Drift(t, min(max(y, b.Lower0, b.Lower1), b.Upper0, b.Upper1))
	if math.IsNaN(drift) && w.unit.Err() == nil {
		w.faults.Fail(fault.Unsupported("a path reached a point where the vol vanishes; put a boundary before that point"))
	}
	return drift
}

func (w *walker) potential(t, y float64) complex128 {
	x, re := w.unit.FromUnit(t, y), 0.0
	if w.Potential.ReadsX() {
		re = w.faults.Check("potential", w.Potential.At(t, x), t, x)
	}
	return complex(re, w.faults.Check("potential_imag", w.PotentialImag.At(t, x), t, x))
}

// occupied returns the share of a step spent on the counted side of zero. It samples
// whether the bridge touches zero, which keeps the atoms of the law, and takes the mean
// given that.
func (w *walker) occupied(from, to, variance float64) float64 {
	if !w.Occupation.Above {
		from, to = -from, -to
	}
	if from*to <= 0 {
		return boundary.TimeAbove(from, to, variance) / variance
	}
	excursion := 0.0
	if exponent := -2 * from * to / variance; exponent > -30 && w.random.Float64() < math.Exp(exponent) {
		excursion = boundary.TimeAbove(-math.Abs(from), -math.Abs(to), variance) / variance / math.Exp(exponent)
	}
	if from > 0 {
		return 1 - excursion
	}
	return excursion
}
