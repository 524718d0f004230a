package process

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/singular"
)

// Unit is a model rewritten as dY = μ ds + dW with Y₀ = 0.
//
// A volatility that depends on time alone is removed by a clock s(t), scaled to agree
// with t at the horizon. One that depends on the state is removed by the Lamperti
// transform y = ∫dx/vol(t, x). Methods take calendar time t unless they say otherwise.
//
// With infinitely many jumps, or no Brownian part, it is the whole variance that is 1; see [Unit.Variance].
//
// A Unit caches its transform, so each goroutine needs its own. A nil Unit, as comes with the
// error of NewUnit, gives NaN or nothing from every method, and an error from Err.
type Unit struct {
	geometric                  bool
	drift, vol, rate, dividend fn.Func
	jumps                      Jumps

	levy                       *LevyJumps // in Y
	brownian                   fn.Func    // the model's own vol; see takeLevy
	jumpVariance, compensation float64

	start, horizon float64
	scale          float64         // root mean square of a volatility that does not read x
	clock          *antiderivative // nil when the clock is calendar time
	onset          float64         // see onsetTime
	mean, logBond  func(t float64) float64
	breaks, knots  []float64
	instants       []singular.Instant // of the drift
	chart          *lamperti          // nil unless the volatility reads x
	faults         fault.Latch
}

// NewUnit transforms the model started at start, for times up to horizon. A second factor is left
// to the caller: a short rate is taken as 0, and a variance as its mean.
func NewUnit(m Model, start, horizon float64) (*Unit, error) {
	if err := CheckStart(m, start, horizon); err != nil {
		return nil, err
	}
	d := m.Dynamics()
	u := &Unit{geometric: d.Geometric, drift: d.Drift, vol: d.Vol, rate: d.Rate, dividend: d.Dividend, jumps: d.Jumps,
		brownian: d.Vol, start: start, horizon: horizon, scale: 1}
	if d.Levy != nil {
		u.takeLevy(*d.Levy)
	} else if d.Variance != nil {
		u.vol = fn.Const(math.Sqrt(d.Variance.average(horizon)))
	}
	if err := u.scanCoefficients(); err != nil {
		return nil, err
	}

	switch first := u.Vol(horizon/2, start); {
	case u.vol.ReadsX():
		u.chart = newLamperti(u)
	case u.vol.ReadsT():
		u.setClock()
	default:
		u.scale = first
	}
	if u.integrateTrends(); u.levy != nil {
		u.levy.Down, u.levy.Up = u.levy.Down*u.scale, u.levy.Up*u.scale
	}
	return u, u.Err()
}

// Err returns the first bad coefficient value that any method has met.
func (u *Unit) Err() error {
	if u == nil {
		return fault.Invalid("unit", "is nil; make it with NewUnit")
	}
	return u.faults.Err()
}

// Additive reports whether the increments of Y are independent of its position.
func (u *Unit) Additive() bool {
	if u == nil {
		return false
	}
	return !u.vol.ReadsX() && !u.drift.ReadsX()
}

// Varies reports whether any coefficient depends on time.
func (u *Unit) Varies() bool {
	if u == nil {
		return false
	}
	return u.vol.ReadsT() || u.drift.ReadsT() || u.rate.ReadsT() || u.dividend.ReadsT()
}

// Moves reports whether the map between x and y depends on time.
func (u *Unit) Moves() bool {
	if u == nil {
		return false
	}
	return u.vol.ReadsX() && u.vol.ReadsT()
}

// work is that of [private.Unit].
func (u *Unit) work() float64 {
	if u.chart == nil {
		return 0
	}
	return float64(u.chart.values) * (25 + u.vol.Cost())
}

// Times returns the kinks and jumps of the coefficients in time, and the knots that
// resolve them; see [fn.Shape].
func (u *Unit) Times() (breaks, knots []float64) {
	if u == nil {
		return nil, nil
	}
	return slices.Clone(u.breaks), slices.Clone(u.knots)
}

// StateCoefficients returns the coefficients that read x. A kink or jump in one of
// them makes one in the drift of Y.
func (u *Unit) StateCoefficients() []fn.Func {
	if u == nil {
		return nil
	}
	return slices.DeleteFunc([]fn.Func{u.drift, u.vol}, func(f fn.Func) bool { return !f.ReadsX() })
}

// Vol returns the model's volatility coefficient: relative, in a geometric model.
func (u *Unit) Vol(t, x float64) float64 {
	if u == nil {
		return math.NaN()
	}
	vol := u.vol.At(t, x)
	if !(vol > 0) || !fault.Finite(vol) {
		u.faults.Fail(fault.Invalid("vol", "is %g%s; it must be positive (for next to no noise, use 1e-9)", vol, where(u.vol, t, x)))
		return 1
	}
	return vol
}

func where(f fn.Func, t, x float64) string {
	if !f.ReadsT() {
		t = math.NaN()
	}
	if !f.ReadsX() {
		x = math.NaN()
	}
	return fault.Place(t, x)
}

// Rate returns the discount rate.
func (u *Unit) Rate(t float64) float64 {
	if u == nil {
		return math.NaN()
	}
	return u.faults.Check("rate", u.rate.At(t, 0), t, math.NaN())
}

// ToUnit returns the y that stands for x at time t, or an infinity if the process
// cannot get there.
func (u *Unit) ToUnit(t, x float64) float64 {
	if u == nil {
		return math.NaN()
	}
	switch {
	case math.IsInf(x, 0) || math.IsNaN(x):
		return x
	case u.chart != nil:
		return u.chart.at(t).toUnit(x)
	case !u.geometric:
		return (x - u.start) / u.scale
	case x <= 0:
		return math.Inf(-1)
	case x > u.start/2:
		return math.Log1p((x-u.start)/u.start) / u.scale
	}
	return math.Log(x/u.start) / u.scale
}

// FromUnit is the inverse of ToUnit. It is NaN beyond the range of the transform.
func (u *Unit) FromUnit(t, y float64) float64 {
	if u == nil {
		return math.NaN()
	}
	switch {
	case u.chart != nil:
		return u.chart.at(t).fromUnit(y)
	case u.geometric:
		return u.start * math.Exp(u.scale*y)
	}
	return u.start + u.scale*y
}

// Stretch returns the first two derivatives of x with respect to y.
func (u *Unit) Stretch(t, y float64) (first, second float64) {
	if u == nil {
		return math.NaN(), math.NaN()
	}
	switch {
	case u.chart != nil:
		point, _ := u.chart.at(t).describe(y)
		return point.vol, point.vol * point.volSlope
	case u.geometric:
		first = u.scale * u.FromUnit(t, y)
		return first, u.scale * first
	}
	return u.scale, 0
}

// Mean returns the integral of the drift of an additive Y up to t, jumps aside.
func (u *Unit) Mean(t float64) float64 {
	if u == nil || u.mean == nil {
		return math.NaN()
	}
	return u.mean(t)
}

// Jumps returns the jumps of Y, at their rate per unit of calendar time.
func (u *Unit) Jumps() Jumps {
	if u == nil {
		return Jumps{}
	}
	return Jumps{u.jumps.Rate, u.jumps.Mean / u.scale, u.jumps.Vol / u.scale}
}

// trend is the drift of Y per unit of calendar time when the volatility does not read x.
func (u *Unit) trend(t, x float64) float64 {
	if !u.geometric {
		return u.faults.Check("drift", u.drift.At(u.driftTime(t), x), t, x) / u.scale
	}
	vol := u.Vol(t, x)
	trend := u.Rate(t) - u.faults.Check("dividend", u.dividend.At(t, x), t, math.NaN()) - (vol*vol-u.jumpVariance)/2 - u.compensation
	if j := u.jumps; j.Rate > 0 {
		trend -= j.Rate * math.Expm1(j.Mean+j.Vol*j.Vol/2)
	}
	return trend / u.scale
}

// Drift returns μ at (t, y), per unit of the clock. It is NaN beyond the range of
// the transform.
func (u *Unit) Drift(t, y float64) float64 {
	if u == nil {
		return math.NaN()
	}
	if u.chart == nil {
		return u.trend(t, u.start+u.scale*y) / u.Pace(t)
	}
	point, within := u.chart.at(t).describe(y)
	if !within {
		u.faults.Fail(u.chart.sides[sideOf(y)].failure)
		return math.NaN()
	}
	u.faults.Fail(point.abrupt)
	// Itô's formula for Y = F(t, X) with ∂F/∂x = 1/vol.
	drift := u.faults.Check("drift", u.drift.At(u.driftTime(t), point.x), t, point.x)
	return drift/point.vol - point.volSlope/2 + point.sweep
}

// tryDrift is that of [private.Unit].
func (u *Unit) tryDrift(t, y float64) (float64, error) {
	held := u.faults
	u.faults = fault.Latch{}
	drift := u.Drift(t, y)
	err := u.faults.Err()
	u.faults = held
	return drift, err
}
