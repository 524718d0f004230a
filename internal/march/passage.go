package march

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/lawtable"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/refine"
	"github.com/corridor/corridor/kernel"
)

// Passage finds the laws at chosen times by forward marches, each to the tolerance. A relative tolerance may
// take more than one kind of march, and each number then comes from the one that has it best.
type Passage struct {
	method kernel.Kernel
	*equation.Reduced
	goal   Goal
	times  []float64
	probes []float64 // the times at which the levels are compared
	plain  *ladder
}

// reading is the laws from one climb, with the errors at the probes over what the tolerance refers to.
type reading struct {
	at     func(t float64) lawtable.Row
	errors []lawtable.Row
	n      int
}

// NewPassage takes increasing times, of which the last is the horizon.
func NewPassage(method kernel.Kernel, r *equation.Reduced, times []float64, o Goal) (p *Passage, err error) {
	p = &Passage{method: method, goal: o, times: times, probes: probesAmong(times)}
	if p.Reduced, err = r.Paying(1, 0, 0); err == nil {
		p.plain, err = p.newLadder(p.Reduced, equation.Asked{Times: times, Relative: o.Relative}, 1)
	}
	return p, err
}

func (p *Passage) newLadder(r *equation.Reduced, asked equation.Asked, size float64) (*ladder, error) {
	return newKeptLadder(p.method, r.Asking(asked), p.goal, func(r *equation.Reduced, level int) (*equation.Equation, error) {
		return r.ForwardEquation(aimAt(p.goal, size, level))
	})
}

// probesAmong thins the times out to about a twentieth of themselves apart, and a fiftieth of the last.
func probesAmong(times []float64) (probes []float64) {
	last := times[len(times)-1]
	for i, t := range times {
		if n := len(probes); t > 0 && (n == 0 || t > probes[n-1] &&
			(len(times) <= 64 || t == last || times[i+1] > probes[n-1]+min(probes[n-1]/20, last/50))) {
			probes = append(probes, t)
		}
	}
	return probes
}

// Solve returns the table, and the finest resolution that it took.
func (p *Passage) Solve(ctx context.Context) (table lawtable.Table, n int, err error) {
	var readings []reading
	// best is, for each number at the probes, the reading that has it best.
	best := make([][lawtable.Columns]int, len(p.probes))
	errorAt := func(i, c int) float64 { return readings[best[i][c]].errors[i][c] }
	open := func(i, c int) bool { return len(readings) == 0 || !(errorAt(i, c) <= p.goal.Tol) }
	var refusal error
	for k, attempt := range p.attempts() {
		last := len(p.probes) - 1
		for ; last >= 0 && !slices.ContainsFunc([]int{0, 1, 2, 3, 4}, func(c int) bool { return open(last, c) }); last-- {
		}
		if last < 0 || p.goal.N > 0 && len(readings) > 0 {
			break
		}
		r, err := attempt(ctx, last, open)
		if fault.Declined(err) && (len(readings) > 0 || k == 0 && p.tilts()) {
			refusal = cmp.Or(refusal, err)
			continue
		} else if err != nil {
			return table, 0, err
		}
		readings, n = append(readings, r), max(n, r.n)
		for i := range r.errors {
			for c, e := range r.errors[i] {
				if open(i, c) && !(e >= errorAt(i, c)) {
					best[i][c] = len(readings) - 1
				}
			}
		}
	}
	if len(readings) == 0 {
		return table, 0, refusal
	}
	source := lawtable.Source{Edges: p.edges(best), At: func(t float64) (row lawtable.Row) {
		i := max(numeric.Above(p.probes, t*(1+1e-14))-1, 0)
		for k, r := range readings {
			if slices.Contains(best[i][:], k) {
				for c, v := range r.at(t) {
					if best[i][c] == k {
						row[c] = v
					}
				}
			}
		}
		return row
	}}
	source.Error = p.goal.Tol / 1000 // within the tolerance, more caution costs nothing
	for i := range best {
		for c := range best[i] {
			source.Error = max(source.Error, errorAt(i, c))
		}
	}
	table = source.Fill(p.times, max(p.goal.Tol-source.Error, p.goal.Tol/5, 1e-12), p.goal.Relative)
	return table, n, nil
}

// edges returns the times at which the laws are rough, or come from another reading.
func (p *Passage) edges(best [][lawtable.Columns]int) []float64 {
	edges := p.Rough()
	for i := 1; i < len(best); i++ {
		if best[i] != best[i-1] {
			edges = append(edges, p.probes[i])
		}
	}
	return numeric.Edges(0, p.Problem.Horizon, edges, []float64{p.plain.eq.Legs[0].Stop})
}

// attempt climbs for the open numbers, up to the probe of the given index.
type attempt func(ctx context.Context, last int, open func(i, c int) bool) (reading, error)

func (p *Passage) tilts() bool { return p.goal.Relative && len(p.Problem.Dates) == 0 && p.Bounded() }

func (p *Passage) attempts() []attempt {
	plain := func(ctx context.Context, last int, open func(i, c int) bool) (reading, error) {
		return p.climb(ctx, p.plain, len(p.probes)-1, func(i, c int) bool { return open(i, c) && (!p.goal.Relative || p.hopeful(p.probes[i], c)) })
	}
	deeper := func(tilted bool, size float64) attempt {
		return func(ctx context.Context, last int, open func(i, c int) bool) (reading, error) {
			// It must reach as far as any time for which the last probe stands.
			end := p.times[len(p.times)-1]
			if last+1 < len(p.probes) && tilted {
				end = p.probes[last+1]
			}
			r, err := p.Reduced, error(nil)
			if end < p.Problem.Horizon && end > p.Problem.From {
				r, err = equation.Reduce(p.Problem.Until(end))
			}
			var l *ladder
			if err == nil {
				l, err = p.newLadder(r, equation.Asked{Times: p.times[:numeric.Above(p.times, end)], Relative: true, Tilted: tilted}, size)
			}
			if err != nil {
				return reading{}, err
			}
			return p.climb(ctx, l, last, open)
		}
	}
	switch {
	case !p.goal.Relative:
		return []attempt{plain}
	case !p.tilts():
		return []attempt{plain, deeper(false, 1e-30), deeper(false, smallestSize)}
	case p.Unit.Additive() && !(p.Problem.Lower.IsSet() && p.Problem.Upper.IsSet()):
		// With one side open, the last survivors lie far out in the tail too.
		return []attempt{deeper(true, 1), plain}
	}
	return []attempt{plain, deeper(true, 1)}
}

// hopeful reports that a column is not so far out in the tail that a plain march would refine in vain.
func (p *Passage) hopeful(t float64, c int) bool {
	return c == lawtable.Survival || p.Score((c-lawtable.Exit)%2, t) < 2.5 || !p.tilts() && p.Score((c-lawtable.Exit)%2, t) < 4
}

// climb refines until the wanted numbers have settled.
func (p *Passage) climb(ctx context.Context, l *ladder, last int, wanted func(i, c int) bool) (r reading, err error) {
	o, series := p.goal, make([][lawtable.Columns]refine.Sequence, last+1)
	r.errors = make([]lawtable.Row, last+1)
	c := climb{Goal: o, budget: refinementBudget / 3, run: runKept}
	if l.plan.Gain > 0 {
		c.least = 2
	}
	c.visit = func(m *march) (enough bool, err error) {
		imbalance := 0.0
		if r.n = m.n; m.eq.Tilted() {
			r.at = readTilted(m.keep)
		} else {
			var laws *Laws
			laws, imbalance = newLaws(m.keep)
			r.at = laws.row
		}
		enough = true
		for i, t := range p.probes[:last+1] {
			for c, v := range r.at(t) {
				if math.IsNaN(v) {
					return false, cmp.Or(m.eq.Err(), fault.Unsupported("its forward march broke down"))
				}
				s := &series[i][c]
				s.Gain = min(l.plan.Gain, 30)
				if len(l.plan.Powers) > 0 {
					s.Gain = math.Exp2(l.plan.Powers[0]) // since nothing is extrapolated
				}
				s.Add(m.n, v)
				noise := 10 * m.rounding() * o.Scale(v)
				miss := refine.Distrust(s.Change(noise), max(math.Abs(v), o.Scale(0)), noise) + noise
				if !o.Relative {
					miss += m.eq.CutError()
				} else if v == 0 && !m.eq.Tilted() && m.eq.Ahead.Size > smallestSize && p.mayLeave(m.eq, t, c) {
					miss = math.Inf(1) // a cut may hide it
				}
				if c < lawtable.Density && !o.Relative {
					miss = max(miss, imbalance/10)
				}
				if r.errors[i][c] = miss / o.Scale(v); miss == 0 {
					r.errors[i][c] = 0
				}
				if earlier := s.Earlier(); earlier > 0 {
					// Within the tolerance, more caution costs nothing.
					r.errors[i][c] = max(r.errors[i][c], min(earlier/o.Scale(v), o.Tol)/3)
				}
				settled := r.errors[i][c] <= 0.8*o.Tol || s.Stalled(noise)
				enough = enough && (settled || !wanted(i, c))
			}
		}
		return enough, cmp.Or(m.eq.Err(), ctx.Err())
	}
	err = l.climb(ctx, &c)
	return r, err
}

// mayLeave reports that a column need not be 0 at time t.
func (p *Passage) mayLeave(eq *equation.Equation, t float64, c int) bool {
	side := (c - lawtable.Exit) % 2
	last := &eq.Ahead.Legs[len(eq.Ahead.Legs)-1]
	// A march that ends between two walls, or at a gate that is shut, has left nothing.
	if t >= last.Stop && (last.LowerWall && last.UpperWall || last.Event.Lo == last.Event.Hi) && (c == lawtable.Survival || c >= lawtable.Density) {
		return false
	}
	if c == lawtable.Survival || p.Problem.Mirrors[side] {
		return c == lawtable.Survival
	}
	if c >= lawtable.Density && (len(p.Problem.Dates) > 0 || !p.Problem.Watches(t)) {
		return false
	}
	return !math.IsInf(p.Score(side, t), 1)
}
