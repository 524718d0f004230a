package study

import (
	"math"

	"github.com/corridor/corridor"
)

// surfaceReference is the solution that whole surfaces are measured from.
type surfaceReference struct {
	corridor.Result
	dates []float64
}

// norms compares a surface with the reference at its own nodes, thinned to about a
// hundred each way. Under discrete monitoring it compares on the dates.
func (r surfaceReference) norms(surface *corridor.Surface) (largest, rms Number) {
	times := surface.Times()
	if times = times[:len(times)-1]; len(r.dates) > 0 {
		times = append([]float64{0}, r.dates[:len(r.dates)-1]...)
	}
	count := 0.0
	for k := 0; k < len(times); k += 1 + len(times)/128 {
		t := times[k] * (1 + 1e-13)
		nodes := surface.Nodes(t)
		for j := 0; j < len(nodes); j += 1 + len(nodes)/128 {
			x := nodes[j]
			// Outside the range of the reference there is nothing to compare with.
			if want := r.Surface.At(t, x); !math.IsNaN(want) {
				miss := Number(math.Hypot(surface.At(t, x)-want, surface.ImagAt(t, x)-r.Surface.ImagAt(t, x)))
				largest, rms, count = max(largest, miss), rms+miss*miss, count+1
			}
		}
	}
	return largest, Number(math.Sqrt(float64(rms) / count))
}
