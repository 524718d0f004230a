package grid_test

import (
	"math"
	"testing"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/grid"
)

// wedge has a cut at −9, a level at 0 and a wall at 1 + t.
type wedge struct{}

func (wedge) Walls(t float64) (float64, float64) { return math.Inf(-1), 1 + t }
func (wedge) Span(t float64) grid.Span           { return grid.Span{Time: t, Lo: -9, Hi: 1 + t, HiWall: true} }
func (wedge) Levels(float64) []float64           { return []float64{0} }

func TestRegion(t *testing.T) {
	none := math.Inf(-1)
	if got := grid.Bridge(wedge{}, 1, 3); got != (boundary.Bridge{Duration: 2, Lower0: none, Lower1: none, Upper0: 2, Upper1: 4}) {
		t.Errorf("got %+v", got)
	}
}
