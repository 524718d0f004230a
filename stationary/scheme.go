// Package stationary solves a problem that has no horizon and in which nothing depends on time.
//
// Under continuous monitoring that is a boundary-value problem, for any one-factor diffusion. Each side is
// swept toward the start as a Riccati equation (invariant imbedding; Scott 1973), by adaptive Radau steps of
// order 13. There is no resolution, so Options.N changes nothing.
//
// On even dates it is one linear system on Gauss panels, and n is the number of nodes. That needs a step whose
// law is known: Brownian, lognormal, Merton or Ornstein-Uhlenbeck. It is eliminated as by Grassmann, Taksar and
// Heyman (1985).
//
// Neither method subtracts the chance of staying from 1, so a mean time of 1e100 keeps its digits.
package stationary

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/origin"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// Scheme is the stationary solver. It has no settings.
type Scheme struct{}

var _ corridor.EndlessScheme = Scheme{}

// Name implements [corridor.Scheme].
func (Scheme) Name() string { return "stationary" }

// Prepare implements [corridor.Scheme]. It refuses, since there is a horizon.
func (Scheme) Prepare(corridor.Problem, corridor.Options) (corridor.Job, error) {
	return nil, fault.Unsupported("it gives only the value of a problem with horizon = inf")
}

const supported = kernel.Endless | kernel.Walls | kernel.WallRebates | kernel.Dates | kernel.StateDrift | kernel.Running |
	kernel.StateRunning | kernel.Mirrors | kernel.DatedMirrors | kernel.RandomStart

// PrepareEndless implements [corridor.EndlessScheme].
func (s Scheme) PrepareEndless(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	if fault.Absent(p.Model) {
		return nil, p.Validate()
	}
	features, more := p.Features(), kernel.StatePotential|kernel.ComplexPotential
	if features.Has(kernel.Dates) {
		more = kernel.Jumps
	}
	if err := features.Require(supported | more); err != nil {
		return nil, err
	}
	m, err := newModel(p)
	if err != nil {
		return nil, err
	}
	solve := m.solveBetweenWalls
	if features.Has(kernel.Dates) {
		w, err := newWalk(m)
		if solve = w.solve; err != nil {
			return nil, err
		}
	}
	return func(ctx context.Context) (result corridor.Result, err error) {
		if m.pays() {
			result, err = solve(ctx, o)
		}
		if result.Scheme = s.Name(); o.N > 0 && result.N > 0 {
			result.ErrorEstimate = math.NaN()
		}
		return result, cmp.Or(m.faults.Err(), err)
	}, nil
}

// model is a problem in z, which is x or, for a geometric model, its logarithm.
type model struct {
	corridor.Problem
	dynamics process.Dynamics
	law      *origin.Law // of a random start
	levels   [2]float64  // of the boundaries, in x
	rebates  [2]float64
	faults   fault.Latch
}

func newModel(p corridor.Problem) (m *model, err error) {
	d := p.Model.Dynamics()
	onLower, onUpper := p.Rebates()
	all := []fn.Func{d.Drift, d.Vol, d.Rate, d.Dividend, p.Lower, p.Upper, onLower, onUpper, p.Running, p.Potential, p.PotentialImag}
	if slices.ContainsFunc(all, fn.Func.ReadsT) || len(p.Dates) > 0 {
		return nil, fault.Unsupported("it cannot take anything that depends on t, or a list of dates")
	}
	m = &model{Problem: p, dynamics: d, rebates: [2]float64{onLower.At(0, 0), onUpper.At(0, 0)}}
	if m.levels[0], m.levels[1] = p.Boundaries(0); d.Geometric && m.levels[0] <= 0 {
		m.levels[0] = math.Inf(-1)
	}
	if r := p.RandomStart; r != nil {
		if m.law, err = origin.New(r.From, r.To, r.Density); err != nil {
			return nil, err
		}
	}
	if vol := d.Vol.At(0, p.Start); !(vol > 0 && fault.Finite(vol)) {
		return nil, fault.Invalid("vol", "is %g at the start; it must be positive", vol)
	}
	m.terms(p.Start, d.Drift.At(0, p.Start), d.Vol.At(0, p.Start), &m.faults)
	return m, m.faults.Err()
}

func (m *model) pays() bool {
	return !m.Running.IsZero() || m.rebates[0] != 0 && fault.Finite(m.levels[0]) || m.rebates[1] != 0 && fault.Finite(m.levels[1])
}

func (m *model) toZ(x float64) float64 {
	if m.dynamics.Geometric && !math.IsInf(x, 0) {
		return math.Log(max(x, 0) / m.Start)
	}
	return x - m.Start
}

func (m *model) toX(z float64) float64 {
	if m.dynamics.Geometric {
		return m.Start * math.Exp(z)
	}
	return m.Start + z
}

// terms are the coefficients in z. With jumps, the drift and vol are those of a diffusion with the same two moments.
type terms struct {
	drift, vol, running float64
	potential           complex128
}

// terms takes the model's own drift and vol from the caller, who may know them better than x can say.
func (m *model) terms(x, drift, vol float64, bad *fault.Latch) terms {
	d, nan := &m.dynamics, math.NaN()
	if j := d.Jumps; d.Geometric {
		drift = d.Rate.At(0, 0) - d.Dividend.At(0, 0) - vol*vol/2 + j.Rate*(j.Mean-math.Expm1(j.Mean+j.Vol*j.Vol/2))
		if math.Abs(drift) < 1e-15*vol*vol {
			drift = 0 // the sign of its rounding must not decide whether a mean time is finite
		}
		vol = math.Sqrt(vol*vol + j.Rate*(j.Mean*j.Mean+j.Vol*j.Vol))
	}
	if !(vol > 0 && fault.Finite(vol)) {
		bad.Fail(fault.Invalid("vol", "is %g at x = %.6g; it must be positive wherever the process can go", vol, x))
	}
	return terms{bad.Check("drift", drift, nan, x), vol, bad.Check("running", m.Running.At(0, x), nan, x),
		complex(d.Rate.At(0, 0)+bad.Check("potential", m.Potential.At(0, x), nan, x), bad.Check("potential_imag", m.PotentialImag.At(0, x), nan, x))}
}

func errInfinite(cause string) error {
	return fault.Infinite("the expectation is infinite, or beyond double precision: %s; add a boundary or a discount", cause)
}

const (
	lingers  = "paths stay so long that the running reward adds up without bound"
	outgrows = "a negative rate or potential outgrows the chance of staying"
)
