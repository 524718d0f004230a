package equation

import (
	"slices"
	"testing"

	"github.com/corridor/corridor/grid"
)

func TestGate(t *testing.T) {
	gate := grid.Gate{Lo: -1, Hi: 1, Above: 7}
	if span := crop(gate, grid.Span{Lo: -5, Hi: 5}); span.Lo != -1 || span.Hi != 5 {
		t.Errorf("only the side that pays nothing should go: %+v", span)
	}
	if got := gateEdges(gate, []float64{3, 0}); !slices.Equal(got, []float64{-1, 0, 1}) {
		t.Errorf("got %v", got)
	}
	if got := gateEdges(grid.OpenGate(), nil); len(got) != 0 {
		t.Errorf("got %v", got)
	}
}
