package freeboundary

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// generator is μ ∂/∂y + ½ ∂²/∂y² − V by linear elements with lumped masses. Its row j is
//
//	below·(v[j−1] − v[j]) + above·(v[j+1] − v[j]) − killing·v[j],
//
// and the running reward adds reward times its factor in time. Coefficients are taken in the middle
// of each cell, so one that jumps on a node costs no order.
type generator struct {
	// These have an entry for each node.
	mass, below, above, killing, reward []float64
	// These have one for each cell.
	middles, values []float64
	// drift is that of the paths, and velocity that of the mesh going backward in time. Their sum is the
	// drift as the nodes see it.
	drift, velocity []float64
	// smearing is the conductance that was added only because the mesh moves fast.
	smearing []float64
}

// locate finds the middles of the cells, and makes room for the rest.
func (g *generator) locate(nodes []float64) {
	for _, perNode := range []*[]float64{&g.mass, &g.below, &g.above, &g.killing, &g.reward} {
		*perNode = numeric.Resize(*perNode, len(nodes))
	}
	for _, perCell := range []*[]float64{&g.middles, &g.values, &g.drift, &g.velocity, &g.smearing} {
		*perCell = numeric.Resize(*perCell, len(nodes)-1)
	}
	for cell := range g.middles {
		g.middles[cell] = (nodes[cell] + nodes[cell+1]) / 2
	}
}

// assemble fills the rows, once the drift has been set.
func (g *generator) assemble(layer *kernel.Layer, leg *kernel.Leg, eq *kernel.Equation) {
	nodes, last := layer.Nodes, len(layer.Nodes)-1
	copy(g.mass, layer.Weights)
	g.below[0], g.above[last] = 0, 0
	// Two levels may meet at the end of a leg, which leaves cells with no width.
	narrowest := 1e-18 * (layer.Hi - layer.Lo)
	for cell, own := range g.drift {
		drift := own + g.velocity[cell]
		diffusion := 0.5 / max(nodes[cell+1]-nodes[cell], narrowest)
		// Central differences are monotone unless the drift outweighs the diffusion across a cell.
		// Just enough diffusion is then added, which makes them upwind differences.
		conductance := max(diffusion, math.Abs(drift)/2)
		g.smearing[cell] = max(0, conductance-max(diffusion, math.Abs(own)/2))
		g.above[cell] = conductance + drift/2
		g.below[cell+1] = conductance - drift/2
	}

	// Paths linger in the sliver between an end and a singular edge.
	var slivers [2]float64
	if eq.Has(kernel.SingularEdge) {
		ends := leg.Ends(layer.Time)
		slivers = [2]float64{ends[0].Mass, ends[1].Mass}
		g.mass[0] += slivers[0]
		g.mass[last] += slivers[1]
	}
	clear(g.killing)
	if eq.Has(kernel.StatePotential) {
		leg.Potential(g.values, nil, layer.Time, g.middles)
		lump(g.killing, g.values, nodes, slivers)
	}
	clear(g.reward)
	if eq.Has(kernel.Running) {
		leg.Running(g.values, layer.Time, g.middles)
		lump(g.reward, g.values, nodes, slivers)
	}
}

// unsmear takes the smearing out again, as it acts on the values of the step before (deferred correction).
// Upwind differences are of order 1, and a wall like a root drags the mesh so fast that no n would do without them.
func (g *generator) unsmear(right, old []float64) {
	for cell, conductance := range g.smearing {
		flux := conductance * (old[cell+1] - old[cell])
		right[cell] -= flux
		right[cell+1] += flux
	}
}

// lump gives each node half the integral over each of its cells, and an end that over its sliver too.
func lump(dst, values, nodes []float64, slivers [2]float64) {
	for cell, value := range values {
		half := value * (nodes[cell+1] - nodes[cell]) / 2
		dst[cell] += half
		dst[cell+1] += half
	}
	dst[0] += slivers[0] * values[0]
	dst[len(dst)-1] += slivers[1] * values[len(values)-1]
}
