package freeboundary

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// Policy is where another method lets the holder stop, at the times that it has visited.
//
// It is checked by two marches on one grid. In one the holder is free. In the other the holder must
// follow the policy, except within a few cells of its free boundaries. If the policy is right, the free
// holder follows it too, and the two values agree to rounding. Otherwise their difference is what the
// policy loses, weighted by the true chance of getting there, and most of the grid's error cancels in it.
type Policy struct {
	moments []moment // the latest first
}

// moment has the two ends of each exercise interval at one time.
type moment struct {
	time float64
	ends []float64
	// unknown marks the end of a leg, where the intervals may be unlike those on either side.
	unknown bool
}

// freeCells is how many cells on each side of a free boundary are left to the holder.
const freeCells = 2

// BeginLeg records the end of a leg. Times must be recorded going backward.
func (p *Policy) BeginLeg(t float64) {
	p.moments = append(p.moments, moment{time: t, unknown: true})
}

// Add records the ends of the exercise intervals at a time.
func (p *Policy) Add(t float64, ends []float64) {
	p.moments = append(p.moments, moment{time: t, ends: slices.Clone(ends)})
}

func (m moment) stops(y float64) bool { return numeric.Above(m.ends, y)%2 == 1 }

// bind takes the choice away from the holder at each node where the moments on both sides of the
// layer's time agree, and that no free boundary comes near between them.
func (p *Policy) bind(system *complementarity, layer *kernel.Layer) {
	i := sort.Search(len(p.moments), func(i int) bool { return p.moments[i].time <= layer.Time })
	if i == 0 || i == len(p.moments) || p.moments[i-1].unknown || p.moments[i].unknown {
		return
	}
	later, earlier := p.moments[i-1], p.moments[i]
	free := make([]bool, len(layer.Nodes))
	markSwept(free, layer.Nodes, later.ends, earlier.ends)
	markSwept(free, layer.Nodes, earlier.ends, later.ends)
	for j, y := range layer.Nodes {
		switch stops := later.stops(y); {
		case free[j] || stops != earlier.stops(y):
		case stops:
			system.hold(j, system.obstacle[j])
		default:
			system.obstacle[j] = math.Inf(-1)
		}
	}
}

// markSwept marks the nodes around each free boundary, and on its way to the nearest of the others.
func markSwept(marks []bool, nodes, ends, others []float64) {
	for _, from := range ends {
		if math.IsInf(from, 0) {
			continue
		}
		to, nearest := from, math.Inf(1)
		for _, other := range others {
			if distance := math.Abs(other - from); distance < nearest {
				to, nearest = other, distance
			}
		}
		first := numeric.Above(nodes, min(from, to)) - 1 - freeCells
		last := numeric.Above(nodes, max(from, to)) + freeCells
		for j := max(first, 0); j <= min(last, len(nodes)-1); j++ {
			marks[j] = true
		}
	}
}
