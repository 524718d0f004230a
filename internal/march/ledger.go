package march

import (
	"gonum.org/v1/gonum/floats"

	"math"
	"slices"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// ledger accounts for the mass of a forward march, leg by leg in calendar order.
type ledger struct {
	*Laws
	moving      float64    // the mass in the domain
	stuck, left [2]float64 // on a singular edge for good, and gone through a boundary
	// imbalance is the most by which the mass that is left and the flux that took the rest
	// failed to add up to 1.
	imbalance, unexplained float64
}

// newLaws integrates the density. The mass lost in a step is shared between two sides
// in proportion to the flux through each.
func newLaws(density *sheet) (laws *Laws, imbalance float64) {
	eq := density.eq
	g := ledger{Laws: &Laws{Discrete: eq.Has(kernel.Dates), ErrorEstimate: math.NaN(), density: density}, moving: 1}
	first := &eq.Ahead.Legs[0]
	for _, clock := range [2]float64{0, first.T1} {
		if g.left, _ = first.EarlyExits(clock); clock == 0 || first.LowerWall || first.UpperWall {
			g.moving = 1 - g.left[0] - g.left[1]
			g.note(eq.Calendar(clock))
		}
	}
	for i := len(eq.Legs) - 1; i >= 0; i-- {
		leg, layers := &eq.Legs[i], density.layers[i]
		// Just after a gate the density is too rough for the first layers to be of use.
		smooth := density.continues(leg)
		g.knockStuck(leg.Begin)
		previous := leg.T1
		for _, layer := range slices.Backward(layers) {
			g.step(leg, layer, previous, smooth)
			if previous = layer.Time; !g.Discrete && layer != layers[0] && (smooth || eq.Tol == 0 || leg.T1-layer.Time > (leg.T1-leg.T0)/4) {
				g.note(eq.Calendar(layer.Time))
			}
		}
		g.pass(&eq.Ahead.Legs[len(eq.Legs)-i].Event, leg, layers[0])
		if g.knockStuck(leg.Stop); !g.Discrete || i == 0 || eq.IsDate(leg.Stop) {
			g.note(leg.Stop)
		}
	}
	return g.Laws, g.imbalance
}

// pass books the mass that an event stops.
func (g *ledger) pass(event *equation.Event, leg *equation.Leg, layer *kept) {
	kept := [2]float64{math.Inf(-1), math.Inf(1)}
	for side, outside := range [2][2]float64{{math.Inf(-1), event.Lo}, {event.Hi, math.Inf(1)}} {
		if !event.Reflects[side] {
			mass := massOf(leg, layer, outside[0], outside[1])
			g.moving, g.left[side], kept[side] = g.moving-mass, g.left[side]+mass, outside[1-side]
		}
	}
	if g.moving < 0.01 {
		g.moving = massOf(leg, layer, kept[0], kept[1]) // a difference would have lost its digits
	}
}

func (g *ledger) note(t float64) {
	if len(g.Times) == 0 || t > g.Times[len(g.Times)-1] {
		g.Times, g.Survival = append(g.Times, t), append(g.Survival, 0)
		g.ExitLower, g.ExitUpper = append(g.ExitLower, 0), append(g.ExitUpper, 0)
	}
	n := len(g.Times) - 1
	g.Survival[n], g.ExitLower[n], g.ExitUpper[n] = g.moving+g.stuck[0]+g.stuck[1], g.left[0], g.left[1]
}

// step books the mass that is lost between the previous time and a layer.
func (g *ledger) step(leg *equation.Leg, layer *kept, previous float64, smooth bool) {
	sinks := [2]*float64{g.sink(leg, 0), g.sink(leg, 1)}
	if sinks == [2]*float64{} {
		if layer == g.density.layers[leg.Index][0] {
			g.imbalance = max(g.imbalance, math.Abs(g.moving-massOf(leg, layer, math.Inf(-1), math.Inf(1))))
		}
		return
	}
	var through [2]float64
	rule := numeric.Gauss(5)
	for i, u := range rule.Nodes {
		for side, rate := range g.density.flux(leg, layer.Time+u*(previous-layer.Time), g.density.interpolate) {
			through[side] += rule.Weights[i] * (previous - layer.Time) * rate
		}
	}
	lost := g.moving - massOf(leg, layer, math.Inf(-1), math.Inf(1))
	if g.moving -= lost; smooth {
		g.unexplained += lost - through[0] - through[1]
		g.imbalance = max(g.imbalance, math.Abs(g.unexplained))
	}
	switch total := math.Abs(through[0]) + math.Abs(through[1]); {
	case sinks[1] == nil:
		*sinks[0] += lost
	case sinks[0] == nil || total == 0:
		*sinks[1] += lost
	default:
		*sinks[0] += lost * math.Abs(through[0]) / total
		*sinks[1] += lost * math.Abs(through[1]) / total
	}
}

// sink returns the account of the mass that leaves the domain on one side, or nil if none can.
func (g *ledger) sink(leg *equation.Leg, side int) *float64 {
	if leg.Exits(side) {
		return &g.left[side]
	}
	if leg.Lumped(side) && leg.Ends((leg.T0 + leg.T1) / 2)[side].Leak > 0 {
		return &g.stuck[side]
	}
	return nil
}

func (g *ledger) knockStuck(t float64) {
	eq := g.density.eq
	for side, ending := range eq.Cuts.Endings {
		if ending == nil {
			continue
		}
		if x := ending.X(); eq.Knocks(x, t) {
			through := 1
			if lower, _ := eq.Problem.Boundaries(t); x <= lower {
				through = 0
			}
			g.left[through], g.stuck[side] = g.left[through]+g.stuck[side], 0
		}
	}
}

// massOf integrates a layer over the part of (lo, hi) that it covers, lumped ends included.
func massOf(leg *equation.Leg, layer *kept, lo, hi float64) (sum float64) {
	ends := leg.Ends(layer.Time)
	if lo < layer.Lo && hi > layer.Lo {
		sum += ends[0].Mass * layer.Re[0]
	}
	if lo < layer.Hi && hi > layer.Hi {
		sum += ends[1].Mass * layer.Re[len(layer.Re)-1]
	}
	if lo, hi = max(lo, layer.Lo), min(hi, layer.Hi); !(lo < hi) {
		return sum
	}
	if layer.panels && lo == layer.Lo && hi == layer.Hi {
		return sum + floats.Dot(layer.Weights, layer.Re)
	}
	order := 4
	if layer.panels {
		order = 12
	}
	data := kernel.Data{Gate: grid.OpenGate(), Knots: layer.Cells(), Inside: layer.At}
	data.Quadrature([]float64{lo, hi}, order, func(_, weight, re, _ float64) { sum += weight * re })
	return sum
}

// flux returns the rates, on the clock, at which mass leaves the domain on each side.
func (s *sheet) flux(leg *equation.Leg, clock float64, read func(leg *equation.Leg, clock, y float64, what part) float64) (rates [2]float64) {
	ends := leg.Ends(clock)
	for side, y := range [2]float64{math.Inf(-1), math.Inf(1)} {
		if leg.Mirrored(side) {
			continue
		}
		if leg.Walled(side) {
			rates[side] = -math.Copysign(0.5, y) * read(leg, clock, y, slopePart)
		} else if ends[side].Leak > 0 {
			rates[side] = ends[side].Leak * read(leg, clock, y, realPart)
		}
	}
	return rates
}
