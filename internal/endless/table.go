package endless

import (
	"math"
	"sync"

	"github.com/corridor/corridor/internal/numeric"
)

// Tabulate returns a cheaper twin of a dear function, to ten digits, or six right beside a singular point. It fits
// series only where it is asked, in cells that double in width on either side of the start, and that end at the walls.
func (o *Outlook) Tabulate(dear func(x float64) float64) func(x float64) float64 {
	lo, hi := o.Near(o.Scale())
	unit, walls := (hi-lo)/4, [2]float64{math.Inf(-1), math.Inf(1)}
	for side, curve := range o.Curves {
		if curve.IsSet() && o.Every == 0 {
			walls[side] = curve.At(0, 0)
		}
	}
	if o.Geometric {
		unit = math.Log(hi/lo) / 4
	}
	var lock sync.Mutex
	cells := map[[2]float64]*cell{}
	return func(x float64) float64 {
		u := x - o.Start
		if o.Geometric {
			u = math.Log(x / o.Start)
		}
		width := math.Exp2(math.Floor(math.Log2(1 + math.Abs(u)/unit)))
		near, far := o.state(math.Copysign((width-1)*unit, u)), o.state(math.Copysign((2*width-1)*unit, u))
		ends := [2]float64{max(min(near, far), walls[0]), min(max(near, far), walls[1])}
		if !(ends[0] <= x && x <= ends[1] && ends[0] < ends[1]) {
			return dear(x)
		}
		lock.Lock()
		defer lock.Unlock()
		if cells[ends] == nil {
			cells[ends] = &cell{Piece: numeric.Fit(dear, ends[0], ends[1])}
		}
		return cells[ends].at(dear, x, 0)
	}
}

// cell is a series, and if that is not good enough, those on its two halves.
type cell struct {
	numeric.Piece
	halves [2]*cell
}

func (c *cell) at(dear func(x float64) float64, x float64, depth int) float64 {
	if c.Tail() <= 1e-10*max(c.Size(), 1e-3) || depth > 11 && c.Tail() <= 1e-6*max(c.Size(), 1) {
		return c.At(x)
	} else if depth > 24 || math.IsNaN(c.Size()) && depth > 2 {
		return dear(x)
	}
	ends, half := [3]float64{c.Lo, (c.Lo + c.Hi) / 2, c.Hi}, 0
	if x > ends[1] {
		half = 1
	}
	if c.halves[half] == nil {
		c.halves[half] = &cell{Piece: numeric.Fit(dear, ends[half], ends[half+1])}
	}
	return c.halves[half].at(dear, x, depth+1)
}
