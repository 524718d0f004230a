package stationary

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
)

const maxLevels = 5

// solveBetweenWalls sweeps both sides at least twice, with finer steps and farther cuts.
func (m *model) solveBetweenWalls(ctx context.Context, o corridor.Options) (corridor.Result, error) {
	if !m.PotentialImag.IsZero() {
		// The expectation exists only if it does without the phase.
		modulus := *m
		modulus.PotentialImag = fn.Func{}
		if _, err := modulus.solveBetweenWalls(ctx, corridor.Options{Tol: 1e-3}); err != nil {
			return corridor.Result{}, err
		}
	}
	var sides [2]*side
	var walled [2]bool
	for i := range sides {
		var err error
		sides[i] = m.newSide(i, true)
		if walled[i], err = sides[i].explore(); err == nil {
			err = sides[i].findStops()
		}
		if err != nil {
			return corridor.Result{}, err
		}
	}
	sides[0].behind, sides[1].behind = sides[1].edge, sides[0].edge
	var result corridor.Result
	var before, now meeting
	growths := 0
	o.Tol = cmp.Or(o.Tol, 1e-12)
	for level := range maxLevels {
		// The two half steps that are kept are thousands of times better than the one that judges them.
		tol := max(min(o.Tol, 1e-8)/float64(1+30*level), 3e-13/float64(1+level))
		ends, steps := [2]relation{}, 0
		for i, s := range sides {
			u, r, err := s.begin(walled[i], level)
			taken := 0
			if err == nil {
				ends[i], taken, err = s.sweep(ctx, r, u, tol, level+1)
			}
			if steps += taken; err != nil {
				return result, err
			}
		}
		met, err := meet(sides, ends)
		if before, now = now, met; err != nil {
			return result, err
		}
		result.Value, result.Imag = real(now.value), imag(now.value)
		change, noise := max(cmplx.Abs(now.value-before.value), math.Abs(now.size-before.size)), 2e-15*float64(8+steps)*now.size
		if result.ErrorEstimate = change + noise; level > 0 && (o.Allows(result.ErrorEstimate, result.Abs()) && change < now.size/100 || change <= noise) {
			growths = 0
			break
		}
		if growths++; !(now.size > 1.3*before.size) || level == 0 {
			growths = 0
		}
	}
	if growths >= 3 {
		return result, errInfinite(lingers)
	}
	if o.LocalTol > 0 && m.law == nil {
		floor := 1.0
		if o.Relative {
			floor = max(result.Abs(), math.SmallestNonzeroFloat64)
		}
		result.Local = m.local(now, before, floor)
	}
	return result, nil
}

// begin returns where the sweep of a level begins, and with what.
func (s *side) begin(walled bool, level int) (u float64, r relation, err error) {
	if !walled {
		cut := s.cut(level)
		r, err = s.beyond(cut)
		return cut.u, r, err
	}
	outside := 0.0
	if s.law != nil {
		outside = [2]float64{s.law.Mass(s.law.From, s.levels[0]), s.law.Mass(s.levels[1], s.law.To)}[s.index]
	}
	if s.Reflect.Has(s.index) {
		return s.stops[len(s.stops)-1], relation{weight: complex(outside, 0)}, nil
	}
	rebate := s.rebates[s.index]
	return s.stops[len(s.stops)-1], relation{inverted: true, z: complex(rebate, 0), sum: complex(outside*rebate, 0)}, nil
}

// meeting is the solution at the start. size is what the value would be if the two sides did not cancel.
type meeting struct {
	value, slope complex128
	size         float64
}

func meet(sides [2]*side, ends [2]relation) (meeting, error) {
	// On each side, stiffness·(outward slope in z) = source − leak·v.
	var stiffness, leak [2]complex128
	for i, r := range ends {
		if stiffness[i], leak[i] = complex(sides[i].scale, 0), r.y; r.inverted {
			stiffness[i], leak[i] = stiffness[i]*r.y, 1
		}
	}
	parts, total := [2]complex128{ends[0].z * stiffness[1], ends[1].z * stiffness[0]}, leak[0]*stiffness[1]+leak[1]*stiffness[0]
	switch {
	case parts == [2]complex128{}:
		return meeting{value: ends[0].sum + ends[1].sum, size: norm(ends[0].sum) + norm(ends[1].sum)}, nil
	case total == 0:
		return meeting{}, errInfinite(lingers)
	case (sides[0].grows || sides[1].grows) && sides[0].PotentialImag.IsZero() && real(total)*math.Copysign(1, real(stiffness[0]))*math.Copysign(1, real(stiffness[1])) < 0:
		return meeting{}, errInfinite(outgrows)
	}
	m := meeting{value: (parts[0] + parts[1]) / total, slope: (ends[1].z*leak[0] - ends[0].z*leak[1]) / total,
		size: (cmplx.Abs(parts[0]) + cmplx.Abs(parts[1])) / cmplx.Abs(total)}
	if sides[0].law != nil {
		weight := ends[0].weight + ends[1].weight
		m.value, m.size = weight*m.value+ends[0].sum+ends[1].sum, cmplx.Abs(weight)*m.size+cmplx.Abs(ends[0].sum)+cmplx.Abs(ends[1].sum)
	}
	if !fault.Finite(m.size) {
		return m, errInfinite(lingers)
	}
	return m, nil
}

// local takes gamma from the equation. Errors are judged against the floor, or the derivative itself.
func (m *model) local(now, before meeting, floor float64) *corridor.Local {
	x := math.Nextafter(m.Start, math.Inf(1))
	at := m.terms(x, m.dynamics.Drift.At(0, x), m.dynamics.Vol.At(0, x), &m.faults)
	derivatives := func(v meeting) (delta, gamma float64) {
		delta = real(v.slope)
		gamma = 2 * (real(at.potential*v.value) - at.running - at.drift*delta) / (at.vol * at.vol)
		if m.dynamics.Geometric {
			return delta / x, (gamma - delta) / (x * x)
		}
		return delta, gamma
	}
	l := new(corridor.Local)
	l.Delta, l.Gamma = derivatives(now)
	delta, gamma := derivatives(before)
	l.ErrorEstimate = 1e-12 + max(math.Abs(l.Delta-delta)/max(floor, math.Abs(delta)), math.Abs(l.Gamma-gamma)/max(floor, math.Abs(gamma)))
	return l
}
