package contour

import "gonum.org/v1/gonum/spatial/r2"

// Simplify drops the points that a line can do without and still pass within tol of each
// (Douglas and Peucker 1973).
func Simplify(points []r2.Vec, tol float64) []r2.Vec {
	const longest = 1024 // bounds the work on a line that is all spikes
	if len(points) < 3 {
		return points
	}
	kept := []r2.Vec{points[0]}
	var keep func(points []r2.Vec)
	keep = func(points []r2.Vec) {
		last, furthest, distance := len(points)-1, 0, tol
		for i := 1; i < last; i++ {
			if d := Distance(points[i], points[0], points[last]); d > distance {
				furthest, distance = i, d
			}
		}
		if furthest == 0 {
			kept = append(kept, points[last])
			return
		}
		keep(points[:furthest+1])
		keep(points[furthest:])
	}
	for first := 0; first < len(points)-1; first += longest {
		keep(points[first:min(first+longest+1, len(points))])
	}
	return kept
}

// Distance returns that of p from the segment between a and b.
func Distance(p, a, b r2.Vec) float64 {
	along, share := r2.Sub(b, a), 0.0
	if length := r2.Norm2(along); length > 0 {
		share = min(max(r2.Dot(r2.Sub(p, a), along)/length, 0), 1)
	}
	return r2.Norm(r2.Sub(p, between(a, b, share)))
}
