package plots

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

func grown(b r2.Box, by float64) r2.Box {
	return r2.Box{Min: r2.Sub(b.Min, r2.Vec{X: by, Y: by}), Max: r2.Add(b.Max, r2.Vec{X: by, Y: by})}
}

func along(a, b r2.Vec, share float64) r2.Vec { return r2.Add(a, r2.Scale(share, r2.Sub(b, a))) }

// clip returns the parts of a line that lie in the box (Liang and Barsky 1984).
func clip(line []r2.Vec, box r2.Box) (parts [][]r2.Vec) {
	box, joined := grown(box, 1e-6), false
	for i := 1; i < len(line); i++ {
		a, b := line[i-1], line[i]
		enter, leave := 0.0, 1.0
		for _, axis := range [...][4]float64{{a.X, b.X, box.Min.X, box.Max.X}, {a.Y, b.Y, box.Min.Y, box.Max.Y}} {
			if from, length := axis[0], axis[1]-axis[0]; length != 0 {
				first, second := (axis[2]-from)/length, (axis[3]-from)/length
				enter, leave = max(enter, min(first, second)), min(leave, max(first, second))
			} else if from < axis[2] || from > axis[3] {
				leave = -1
			}
		}
		if enter <= leave {
			if !joined {
				parts = append(parts, []r2.Vec{along(a, b, enter)})
			}
			parts[len(parts)-1] = append(parts[len(parts)-1], along(a, b, leave))
		}
		joined = enter <= leave && leave == 1
	}
	return parts
}

// terrain records, in small squares, where a box has been drawn on. Outside it nothing is free.
type terrain struct {
	box   r2.Box
	side  float64
	taken map[[2]int]bool
}

func (t terrain) square(p r2.Vec) [2]int {
	return [2]int{int(math.Floor(p.X / t.side)), int(math.Floor(p.Y / t.side))}
}

// squares yields those that a box touches.
func (t terrain) squares(b r2.Box) func(yield func([2]int) bool) {
	return func(yield func([2]int) bool) {
		first, last := t.square(b.Min), t.square(b.Max)
		for i := first[0]; i <= last[0]; i++ {
			for j := first[1]; j <= last[1]; j++ {
				if !yield([2]int{i, j}) {
					return
				}
			}
		}
	}
}

func (t terrain) take(b r2.Box) {
	for square := range t.squares(b) {
		t.taken[square] = true
	}
}

func (t terrain) free(b r2.Box) bool {
	for square := range t.squares(b) {
		if t.taken[square] {
			return false
		}
	}
	return t.box.Contains(b.Min) && t.box.Contains(b.Max)
}

// dotted returns small boxes that cover a line.
func (t terrain) dotted(line []r2.Vec, radius float64) (boxes []r2.Box) {
	for i := 1; i < len(line); i++ {
		steps := math.Ceil(r2.Norm(r2.Sub(line[i], line[i-1]))/t.side) + 1
		for k := 0.0; k <= steps; k++ {
			p := along(line[i-1], line[i], k/steps)
			boxes = append(boxes, grown(r2.Box{Min: p, Max: p}, radius))
		}
	}
	return boxes
}
