package exact

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// draft is a case while a family fills it in.
type draft struct {
	*rand.Rand
	start, horizon float64
	keys           map[string]any
	paid           map[string]*expr // the payoff, rebates and running reward, before they are scaled

	twists      []string
	spareTwists int

	solution  func(t, x float64) Truth
	startOnly bool                      // the state is more than x, or the solution holds at the start alone
	withVol   func(shift float64) Truth // the value after a parallel shift of the vol, or nil
	volSize   float64                   // the vol that withVol shifts
	laws      *Laws
	mustLeave bool // nothing discounts, so some boundary must absorb

	// The solution is smooth within room of the start and until the time calm. Either is 0 if there are no Greeks.
	room, calm float64
	breaks     []float64 // the times at which a coefficient jumps
}

// comparisons undoes the escapes of encoding/json, which hide a formula from its reader.
var comparisons = strings.NewReplacer(`\u003c`, "<", `\u003e`, ">")

func newDraft(random *rand.Rand, twists int) *draft {
	d := &draft{Rand: random, spareTwists: twists, keys: map[string]any{}, paid: map[string]*expr{}, room: math.Inf(1)}
	d.horizon = d.logBetween(0.1, 4)
	d.keys["horizon"], d.calm = d.horizon, d.horizon
	return d
}

func (d *draft) set(key string, formula *expr) {
	if d.keys[key] = formula.String(); formula.op == constant {
		d.keys[key] = formula.value
	}
}

// begin sets the model and the start, about which the process spreads by the given amount.
func (d *draft) begin(model string, start, spread float64) {
	d.keys["model"], d.keys["start"], d.start = model, start, start
	d.room = min(d.room, spread)
}

// twist decides whether to make the problem awkward in the named way.
func (d *draft) twist(name string) bool { return d.twistWithChance(name, 0.2) }

func (d *draft) twistWithChance(name string, p float64) bool {
	if d.spareTwists == 0 || !d.chance(p) {
		return false
	}
	d.spareTwists--
	d.twists = append(d.twists, name)
	return true
}

func (d *draft) breakAt(times ...float64) {
	d.breaks, d.calm = append(d.breaks, times...), min(d.calm, slices.Min(times))
}

// short rounds to four digits, so that a logged problem can be read.
func short(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 3, 64), 64)
	return cmp.Or(v, 0) // not −0
}

func (d *draft) chance(p float64) bool          { return d.Float64() < p }
func (d *draft) sign() float64                  { return float64(2*d.IntN(2) - 1) }
func (d *draft) between(lo, hi float64) float64 { return short(lo + (hi-lo)*d.Float64()) }

func (d *draft) zeroOr(v float64) float64 { return [...]float64{0, v}[d.IntN(2)] }

func (d *draft) logBetween(lo, hi float64) float64 { return short(lo * math.Pow(hi/lo, d.Float64())) }

// moment draws a time between two shares of the horizon.
func (d *draft) moment(lo, hi float64) float64 { return short(d.between(lo, hi) * d.horizon) }

// perHorizon draws a rate whose integral over the horizon lies between lo and hi.
func (d *draft) perHorizon(lo, hi float64) float64 { return short(d.between(lo, hi) / d.horizon) }

// side is the lower or the upper boundary.
type side int

const (
	lowerSide side = iota
	upperSide
)

func (s side) key() string      { return [...]string{"lower", "upper"}[s] }
func (s side) outward() float64 { return float64(2*s - 1) }

func (d *draft) sides() []side {
	return [][]side{{lowerSide}, {upperSide}, {lowerSide, upperSide}}[d.IntN(3)]
}

// setWall sets a boundary that is watched from time 0.
func (d *draft) setWall(s side, wall *expr) {
	d.set(s.key(), wall)
	d.room = min(d.room, math.Abs(wall.at(0, 0)-d.start))
}
