package analytic

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/lawtable"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/terminal"
)

// exits is the exit of W from its region, at times on the clock.
type exits struct {
	// walls are infinite where there are none.
	walls       func(s float64) [2]float64
	densities   func(s float64) [2]float64
	logSurvival func(s, w float64) float64 // given W
	// width is that between two lines at the start, and closing the time at which they meet.
	width, closing float64
}

// LawsAt implements [corridor.PassageScheme], between straight lines and for Daniels' boundary.
func (s Scheme) LawsAt(_ context.Context, p corridor.Problem, times []float64, o corridor.Options) (corridor.Passage, error) {
	if err := lawtable.Check(times, p.Horizon); err != nil {
		return corridor.Passage{}, err
	}
	f, err := newFrame(p, o)
	if err != nil {
		return corridor.Passage{}, err
	}
	e, err := f.exits()
	if err = cmp.Or(f.err(), err); err != nil {
		return corridor.Passage{}, err
	}
	var left [2]func(s float64) float64
	first := f.unit.Clock(times[min(numeric.Above(times, 0), len(times)-1)])
	for side := range left {
		left[side] = e.accumulate(side, first, min(f.end, e.closing))
	}
	steepest := 0.0
	source := lawtable.Source{Edges: []float64{f.unit.Time(e.closing)}, At: func(t float64) (row lawtable.Row) {
		s, pace := f.unit.Clock(t), f.unit.Pace(max(t, 1e-300))
		row[lawtable.Exit], row[lawtable.Exit+1] = left[0](s), left[1](s)
		if row[lawtable.Survival] = 1 - row[lawtable.Exit] - row[lawtable.Exit+1]; row[lawtable.Survival] < 0.05 {
			row[lawtable.Survival] = e.survival(s)
		}
		if s > 0 && s < e.closing {
			g := e.densities(s)
			row[lawtable.Density], row[lawtable.Density+1] = pace*g[0], pace*g[1]
		}
		for _, v := range row {
			if v > 0 && (o.Relative || v > 1e-3) {
				steepest = max(steepest, -math.Log(v))
			}
		}
		return row
	}}
	breaks, _ := f.unit.Times()
	source.Edges = numeric.Edges(0, f.Horizon, source.Edges, breaks)
	table := source.Fill(times, max(o.Tol, 1e-11), o.Relative)
	// The three chances come from two formulas, and must add up.
	imbalance := math.Abs(left[0](f.end) + left[1](f.end) + e.survival(f.end) - 1)
	table.Error += imbalance + (terminal.Epsilon+f.slip())*(20+8*steepest)
	return corridor.Passage{Scheme: s.Name(), Survival: table.Columns[0], ExitLower: table.Columns[1], ExitUpper: table.Columns[2],
		DensityLower: table.Columns[3], DensityUpper: table.Columns[4], ErrorEstimate: table.Error}, f.err()
}

func (f *frame) exits() (exits, error) {
	if len(f.Dates) > 0 {
		return exits{}, fault.Unsupported("it has no closed form for discrete monitoring")
	}
	strip, straight, err := f.lines()
	if err != nil || straight {
		return strip.exits(), err
	}
	d, sign, ok := f.daniels()
	if !ok {
		return exits{}, errCurved()
	}
	side := int(sign+1) / 2
	return exits{closing: math.Inf(1), width: math.Inf(1),
		walls: func(s float64) [2]float64 {
			walls := [2]float64{math.Inf(-1), math.Inf(1)}
			walls[side] = sign * d.At(s)
			return walls
		},
		densities: func(s float64) (g [2]float64) {
			g[side], _ = d.ExitDensity(s) // both are valid
			return g
		},
		logSurvival: func(s, w float64) float64 { survival, _ := d.logChances(s, sign*w); return survival }}, err
}

func (s Strip) exits() exits {
	e := exits{closing: math.Inf(1), logSurvival: s.logSurvival, width: s.Upper.Level - s.Lower.Level,
		walls: func(t float64) [2]float64 { return [2]float64{s.Lower.at(t), s.Upper.at(t)} },
		densities: func(t float64) (g [2]float64) {
			g[0], g[1], _ = s.ExitDensity(t) // the start lies inside
			return g
		}}
	if s.Lower.Slope > s.Upper.Slope && !math.IsInf(e.width, 1) {
		e.closing = (s.Upper.Level - s.Lower.Level) / (s.Lower.Slope - s.Upper.Slope)
	}
	return e
}

// accumulate returns the chance of having left by one side, for the times from first to last.
func (e exits) accumulate(side int, first, last float64) func(s float64) float64 {
	level := math.Abs(e.walls(1e-300)[side])
	if math.IsInf(level, 0) {
		return func(float64) float64 { return 0 }
	}
	// Between two lines the density falls at a steady rate too, which counts as a score.
	score := func(s float64) float64 {
		walls := e.walls(s)
		crowding := s / (e.width * max(walls[1]-walls[0], 0))
		return float64(2*side-1)*walls[side]/math.Sqrt(s) - min(math.Pi*math.Sqrt(crowding), 1e3)
	}
	begin := min(first, last, level*level)
	for least := max(score(begin), 0); score(begin) < min(math.Hypot(least, 10), 40) && begin > 1e-290; {
		begin /= 1.5
	}
	return lawtable.Accumulate(func(s float64) float64 { return e.densities(s)[side] }, score, []float64{begin, last})
}

// survival integrates the killed density, which keeps the digits of a small chance.
func (e exits) survival(s float64) float64 {
	walls, deviation := e.walls(s), math.Sqrt(s)
	if s >= e.closing {
		return 0
	}
	peak := min(max(0, walls[0]), walls[1])
	lo, hi := max(walls[0], peak-9.5*deviation), min(walls[1], peak+9.5*deviation)
	edges := numeric.Even(lo, hi, 8)
	for side, wall := range [2]float64{lo, hi} {
		// Beside a wall the density has a layer, and may fall off steeply.
		if steepness := (math.Abs(wall) + math.Abs(e.walls(1e-300)[side])) / s * (hi - lo) / 8; wall == walls[side] && steepness > 2 {
			edges = append(edges, numeric.Toward(wall, wall+float64(1-2*side)*(hi-lo)/4, 0.5, int(min(math.Log2(steepness), 60)))...)
		}
	}
	slices.Sort(edges)
	sum := 0.0
	for i := 1; i < len(edges); i++ {
		sum += numeric.Gauss(12).Sum(func(w float64) float64 { return math.Exp(e.logSurvival(s, w) - w*w/(2*s)) }, edges[i-1], edges[i])
	}
	return sum / (deviation * math.Sqrt(2*math.Pi))
}
