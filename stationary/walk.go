package stationary

import (
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// walk is the process on even dates, whose steps have a known law. In z, its drift is level + slope·z.
type walk struct {
	*model
	level, slope, vol float64
	rate              float64 // of discounting
	gate              [2]float64
	sides             [2]*side // nil where there is a boundary
	breaks            []float64
}

func newWalk(m *model) (*walk, error) {
	d := m.dynamics
	lines, _ := d.Drift.Lines(0)
	if len(lines) != 1 || d.Vol.ReadsX() {
		return nil, fault.Unsupported("on dates it needs a vol that does not depend on x, and a formula for the drift that is a straight line")
	}
	at := m.terms(m.Start, d.Drift.At(0, m.Start), d.Vol.At(0, m.Start), &m.faults)
	return &walk{model: m, level: at.drift - d.Jumps.Rate*d.Jumps.Mean, slope: lines[0].Slope, vol: d.Vol.At(0, 0), rate: real(at.potential),
		gate: [2]float64{m.toZ(m.levels[0]), m.toZ(m.levels[1])}}, nil
}

// exposure is the integral of exp(rate·s) over a time.
func exposure(rate, duration float64) float64 {
	if math.Abs(rate*duration) < 1e-100 {
		return duration
	}
	return math.Expm1(rate*duration) / rate
}

// move is the law of a step from z: gain·z plus a mixture.
type move struct {
	gain    float64
	mixture []process.Normal
}

func (w *walk) moveOver(t, reach float64) move {
	calm := process.Normal{Weight: 1, Mean: w.level * exposure(w.slope, t), Variance: w.vol * w.vol * exposure(2*w.slope, t)}
	return move{math.Exp(w.slope * t), w.dynamics.Jumps.Mixture(calm, t, math.Exp(-reach*reach/2))}
}

// A panel is so many standard deviations of a step wide.
const panelWidth = 5

// solve raises the order of the panels, lengthens the rows and moves the cuts out, all at once.
func (w *walk) solve(ctx context.Context, o corridor.Options) (result corridor.Result, err error) {
	for i, level := range w.gate {
		if math.IsInf(level, 0) {
			w.sides[i] = w.newSide(i, false)
			if _, err := w.sides[i].explore(); err != nil {
				return result, err
			}
		}
	}
	result.ErrorEstimate = math.Inf(1)
	first, growths := 0, 0
	if o.N > 0 || o.Tol < 1e-7 {
		first = 1
	}
	for level := first; level < 8; level++ {
		s, err := w.newSystem(level, o.N)
		var value float64
		if err == nil {
			value, err = s.solve(ctx)
		}
		if fault.Declined(err) && level > first {
			break
		} else if err != nil {
			return result, err
		}
		if growths++; !(math.Abs(value) > 1.3*math.Abs(result.Value)) || level == first {
			growths = 0
		}
		change, noise := math.Abs(value-result.Value), 3e-15*math.Sqrt(float64(len(s.nodes)))*s.size
		result.Value, result.N = value, len(s.nodes)
		if result.Refinements = append(result.Refinements, corridor.Refinement{N: result.N, Value: value}); level > first {
			result.ErrorEstimate = change + noise
		}
		enough := o.Allows(result.ErrorEstimate, value) && change <= s.size/100 || change <= noise && level > first
		if o.N > 0 || enough && result.N >= o.MinN || o.MaxN > 0 && result.N >= o.MaxN && level > first {
			return result, nil
		}
		if growths >= 4 && w.rate <= 0 && s.capped {
			return result, errInfinite(lingers)
		}
	}
	return result, nil
}

// extent returns where the nodes of a level end on one side, whether that reflects, and whether the end was
// held back from where the survey would put it.
func (w *walk) extent(side, level int, deviation float64) (z float64, reflects, capped bool) {
	s, sign := w.sides[side], float64(2*side-1)
	if s == nil {
		return w.gate[side], w.Reflect.Has(side), false
	}
	cut := s.first(func(st station) bool { return st.depth >= 26*math.Pow(1.45, float64(level)) })
	_, stretch := s.place(cut.u)
	distance := stretch - s.scale
	if capped = distance > 4000*deviation*float64(level+2); capped {
		distance = min(distance, 100*deviation*math.Exp2(float64(level)))
	}
	// The start may lie beyond the other boundary.
	return sign * (max(0, sign*w.gate[1-side]) + distance + 8*deviation), cut.confinement > cut.depth/2 && cut.confinement > 1, capped
}

func (w *walk) newSystem(level, n int) (*system, error) {
	reach := min(7.5*math.Pow(1.25, float64(level)), 38)
	s := &system{walk: w, reach: reach, move: w.moveOver(w.Every, reach), discount: math.Exp(-w.rate * w.Every), order: 10 + 3*level}
	calm := math.Sqrt(w.vol*w.vol*exposure(2*w.slope, w.Every)) / max(1, s.gain)
	var span grid.Span
	var capped [2]bool
	span.Lo, s.reflects[0], capped[0] = w.extent(0, level, calm)
	span.Hi, s.reflects[1], capped[1] = w.extent(1, level, calm)
	s.ends, s.capped = [2]float64{span.Lo, span.Hi}, capped[0] || capped[1]
	w.breaks = w.Running.Switches(0, w.toX, span.Lo-2*reach*calm, span.Hi+2*reach*calm)
	if !(span.Lo < span.Hi) {
		return nil, fault.Unsupported("the boundaries leave no room between them")
	}
	span.Breaks = w.breaks
	width := panelWidth * calm
	if n > 0 {
		order := max(1, math.Round(float64(n)/grid.Panels(span, width)))
		split := math.Ceil(order / 32)
		s.order, width = int(math.Round(order/split)), width/split
	}
	var slice grid.Slice
	if err := slice.Gauss(span, width, s.order); err != nil {
		return nil, err
	}
	// The two ends are states too, on which a mirror puts the paths that it finds.
	s.nodes, s.weights = slices.Concat(s.ends[:1], slice.Nodes, s.ends[1:]), slices.Concat([]float64{0}, slice.Weights, []float64{0})
	return s, nil
}

// earner returns what a path from z earns until the next date.
func (w *walk) earner(order int) func(z float64) float64 {
	if !w.Running.ReadsX() {
		earned := w.Running.At(0, 0) * exposure(-w.rate, w.Every)
		return func(float64) float64 { return earned }
	}
	// In the root of the time, and graded if a break may lie close to z.
	edges, rule := []float64{0, 1}, numeric.Gauss(order)
	if len(w.breaks) > 0 {
		edges = numeric.Edges(0, 1, numeric.Toward(0, 1, 0.25, 3+order/4))
	}
	var moves []move
	var weights []float64
	for i := 1; i < len(edges); i++ {
		for g, share := range rule.Nodes {
			root := edges[i-1] + share*(edges[i]-edges[i-1])
			t := root * root * w.Every
			moves, weights = append(moves, w.moveOver(t, 9)), append(weights, 2*root*w.Every*rule.Weights[g]*(edges[i]-edges[i-1])*math.Exp(-w.rate*t))
		}
	}
	return func(z float64) (earned float64) {
		for k, m := range moves {
			for _, c := range m.mixture {
				earned += weights[k] * c.Weight * w.meanReward(m.gain*z+c.Mean, math.Sqrt(c.Variance), rule)
			}
		}
		return earned
	}
}

func (w *walk) meanReward(mean, deviation float64, rule numeric.Rule) (sum float64) {
	reach := 5 + float64(len(rule.Nodes))/4
	scores := append(make([]float64, 0, 16), -reach/2.5, 0, reach/2.5)
	for _, z := range w.breaks {
		scores = append(scores, (z-mean)/deviation)
	}
	edges := numeric.Edges(-reach, reach, scores)
	for i := 1; i < len(edges); i++ {
		sum += rule.Sum(func(score float64) float64 {
			x := w.toX(mean + score*deviation)
			return numeric.PDF(score) * w.faults.Check("running", w.Running.At(0, x), math.NaN(), x)
		}, edges[i-1], edges[i])
	}
	return sum
}
