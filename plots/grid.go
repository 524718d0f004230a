package plots

import (
	"fmt"
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
)

// The most slices, and the most nodes on each, that stay apart in a narrow picture.
const mostSlices, mostNodes = 28, 80

// Grid draws the nodes of the surface with the boundaries: under discrete monitoring, on the dates
// alone. If they are too many to tell apart, it draws an even selection and the legend says so. A
// second panel shows every node close to a boundary.
func Grid(p corridor.Problem, s *corridor.Surface) Figure {
	if len(s.Times()) == 0 {
		return nil
	}
	p = shown(p, s.Times())
	all := s.Grid()
	end := all[len(all)-1].Time
	if dated := slices.DeleteFunc(slices.Clone(all), func(slice corridor.Slice) bool { return !onDate(p, slice.Time) }); len(dated) > 0 {
		all = dated
	}
	_, lo, hi := extent(p, s, 0.15)
	everySlice, everyNode := 1+(len(all)-1)/mostSlices, 1
	var drawn []corridor.Slice
	for k := (len(all) - 1) % everySlice; k < len(all); k += everySlice {
		slice := corridor.Slice{Time: all[k].Time, Nodes: nodesBetween(all[k].Nodes, lo, hi)}
		drawn, everyNode = append(drawn, slice), max(everyNode, 1+(len(slice.Nodes)-1)/mostNodes)
	}
	nodes := dots(drawn, everyNode)
	if everySlice*everyNode > 1 {
		nodes.Note = selection(everySlice, everyNode)
	}
	whole := Chart{Title: p.Title, X: Axis{Label: tLabel}, Y: stateAxis(p, lo, hi), Lines: append(boundariesAt(p, drawn, 0, end), nodes)}
	if detail, found := closeUp(p, all); found {
		return Figure{whole, detail}
	}
	return Figure{whole}
}

func onDate(p corridor.Problem, t float64) bool {
	i, _ := slices.BinarySearch(p.Dates, t-1e-9*p.Horizon)
	return i < len(p.Dates) && p.Dates[i] <= t+1e-9*p.Horizon
}

func nodesBetween(nodes []float64, lo, hi float64) []float64 {
	slack := 1e-9 * (hi - lo)
	return slices.DeleteFunc(slices.Clone(nodes), func(x float64) bool { return x < lo-slack || x > hi+slack })
}

func dots(shown []corridor.Slice, every int) Line {
	l := Line{Label: "nodes", Style: Dots}
	for _, slice := range shown {
		for j := 0; j < len(slice.Nodes); j += every {
			l.X, l.Y = append(l.X, slice.Time), append(l.Y, slice.Nodes[j])
		}
	}
	return l
}

func selection(everySlice, everyNode int) string {
	switch {
	case everySlice == 1:
		return fmt.Sprintf("1 in %d", everyNode)
	case everyNode == 1:
		return fmt.Sprintf("on 1 slice in %d", everySlice)
	}
	return fmt.Sprintf("1 in %d, on 1 slice in %d", everyNode, everySlice)
}

// boundariesAt marks only the dates of the slices shown.
func boundariesAt(p corridor.Problem, shown []corridor.Slice, from, to float64) []Line {
	if len(p.Dates) > 0 {
		p.Dates = nil
		for _, slice := range shown {
			p.Dates = append(p.Dates, slice.Time)
		}
	}
	return boundaries(p, from, to)
}

// closeUp shows a few slices from the middle of the monitored time, beside the boundary that is nearer the start.
func closeUp(p corridor.Problem, all []corridor.Slice) (chart Chart, found bool) {
	const count, depth = 6, 9
	watched := slices.DeleteFunc(slices.Clone(all), func(s corridor.Slice) bool { return !p.Watches(s.Time) || len(s.Nodes) < 2 })
	if len(watched) == 0 {
		return chart, false
	}
	first := max(0, (len(watched)-count)/2)
	watched = watched[first:min(first+count, len(watched))]
	lower, upper := p.Boundaries(watched[0].Time)
	atUpper := math.Abs(upper-p.Start) < math.Abs(lower-p.Start)
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, slice := range watched {
		level, upper := p.Boundaries(slice.Time)
		if atUpper {
			level = upper
		}
		last := len(slice.Nodes) - 1
		if reach := (slice.Nodes[last] - slice.Nodes[0]) / 10; !fault.Finite(level) || level < slice.Nodes[0]-reach || level > slice.Nodes[last]+reach {
			return chart, false // the grid ends long before it
		}
		j, _ := slices.BinarySearch(slice.Nodes, level)
		below, above := 3, depth
		if atUpper {
			below, above = depth, 2
		}
		lo, hi = min(lo, level, slice.Nodes[max(j-below, 0)]), max(hi, level, slice.Nodes[min(j+above, last)])
	}
	for k := range watched {
		watched[k].Nodes = nodesBetween(watched[k].Nodes, lo, hi)
	}
	margin := (hi - lo) / 12
	y := Axis{Label: xLabel, Min: new(lo - margin), Max: new(hi + margin)}
	lines := append(boundariesAt(p, watched, watched[0].Time, watched[len(watched)-1].Time), dots(watched, 1))
	return Chart{Title: "Beside the boundary", X: Axis{Label: tLabel}, Y: y, Lines: lines}, y.check("y") == nil
}
