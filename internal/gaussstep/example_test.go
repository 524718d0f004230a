package gaussstep_test

import (
	"fmt"
	"math"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/gaussstep"
	"github.com/corridor/corridor/internal/simd"
)

// Killing at 1 subtracts from a step that starts at 0 the same step from 2.
func ExampleReflect() {
	wall := boundary.Bridge{Duration: 1, Lower0: math.Inf(-1), Lower1: math.Inf(-1), Upper0: 1, Upper1: 1}
	image := wall.Images(nil, 0)[0]
	fmt.Println(image.Sign, gaussstep.Reflect(simd.Bell{Scale: 0.5}, image).Mean)
	// Output: -1 2
}
