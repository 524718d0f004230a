package schemes_test

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/exact"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
)

var (
	problems     = flag.Int("problems", 0, "how many problems TestEstimates draws (default 80, or 8 with -short)")
	firstSeed    = flag.Int("first", 0, "the seed of the first of them")
	pickedNames  = flag.String("schemes", "", "solve every problem by just these schemes, separated by commas")
	pickedFamily = flag.String("family", "", "draw from this family alone: "+strings.Join(exact.Families(), ", "))
)

// auditedScheme is a scheme with what may be asked of it.
type auditedScheme struct {
	name   string
	digits float64 // of the tightest tolerance
	maxN   int     // bounds the work of a scheme that converges slowly
	share  float64 // of the problems that it is given; those that refuse most or are quick get them all
	kernel bool    // it gives laws and surfaces
}

var audited = []auditedScheme{
	{"auto", 10, 0, 1, true},
	{"analytic", 10, 0, 1, false},
	{"spectral", 10, 0, 0.15, true},
	{"fortet", 8, 0, 0.3, false},
	{"markovchain", 7, 512, 0.15, true},
	{"fgt", 7, 512, 0.2, true},
	{"fdm", 6, 512, 0.15, true},
	{"lattice", 5, 4096, 0.2, true},
	{"stationary", 10, 0, 1, false},
	{"fourier", 10, 0, 0.5, true},
}

// TestEstimates solves random problems whose answers are known exactly, to random tolerances. No answer that comes
// without an error may be wrong, and auto must find 99% of the values.
func TestEstimates(t *testing.T) {
	count := cmp.Or(*problems, 80)
	if testing.Short() {
		count = cmp.Or(*problems, 8)
	}
	picked := strings.FieldsFunc(*pickedNames, func(r rune) bool { return r == ',' })
	for _, name := range picked {
		if !slices.ContainsFunc(audited, func(s auditedScheme) bool { return s.name == name }) {
			t.Fatalf("-schemes: %q is not audited", name)
		}
	}
	if *pickedFamily != "" && !slices.Contains(exact.Families(), *pickedFamily) {
		t.Fatalf("-family: %q is not one of %v", *pickedFamily, exact.Families())
	}
	scores := &scoreboard{counts: map[scoreRow][outcomes]int{}}
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := taken.Add(1) - 1; i < int64(count); i = taken.Add(1) - 1 {
				auditSeed(t, *pickedFamily, uint64(*firstSeed)+uint64(i), picked, scores)
			}
		})
	}
	workers.Wait()
	t.Logf("%d problems from seed %d\n\n%s", count, *firstSeed, scores)
	values := scores.counts[scoreRow{"auto", "value"}]
	if missed := values[refused] + values[short]; missed > (count+99)/100 {
		t.Errorf("auto refused or fell short on %d of %d values, which is more than 1%%", missed, count)
	}
	if scores.hidden > surfacePoints+scores.points/20 {
		t.Errorf("%d of %d points within the range of a surface were not shown", scores.hidden, scores.points)
	}
}

// Each of these problems once had an error that two levels shared, or that rounding hid.
func TestEstimatesOfHardSeeds(t *testing.T) {
	if testing.Short() {
		t.Skip("solves a dozen hard problems")
	}
	for seed, family := range map[uint64]string{
		423: "dates", 611: "cir", 2005: "bessel", 2068: "bessel", 2589: "merton",
		2721: "merton", 2926: "martingale", 4775: "potential", 5110: "dates", 5500: "martingale",
		6548: "occupation", 6700: "manufactured", 7165: "lines", 7331: "dates", 8536: "trigger",
		8718: "merton", 8926: "lines", 83: "running", 130: "levy", 201: "levy", 265: "levy", 70406: "dates", 70497: "lines", 70080: "heston",
	} {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			auditSeed(t, family, seed, nil, &scoreboard{counts: map[scoreRow][outcomes]int{}})
		})
	}
}

// patience turns a solve that hangs into a failure with its seed.
const patience = 2 * time.Minute

// auditSeed gives each scheme its own random stream, so that a trial repeats whichever others are picked.
func auditSeed(t *testing.T, family string, seed uint64, picked []string, scores *scoreboard) {
	c, err := exact.DrawFrom(family, seed)
	if err != nil {
		c = exact.Draw(seed)
	}
	var p corridor.Problem
	spec, err := problemfile.Read(strings.NewReader(c.Problem), "drawn")
	if err == nil {
		p, err = spec.Problem()
	}
	if err != nil {
		t.Errorf("seed %d, family %s: %v\n%s", seed, c.Family, err, c.Problem)
		return
	}
	for i, s := range audited {
		random := rand.New(rand.NewPCG(seed, uint64(100+i)))
		if given := random.Float64() < s.share; slices.Contains(picked, s.name) || given && len(picked) == 0 {
			scheme, _ := schemes.Parse(s.name)
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			trial{t, ctx, random, seed, c, p, s, scheme, scores}.run()
			cancel()
		}
	}
}

// trial is one problem in the hands of one scheme.
type trial struct {
	t       *testing.T
	ctx     context.Context
	random  *rand.Rand
	seed    uint64
	truth   exact.Case
	problem corridor.Problem
	audited auditedScheme
	scheme  corridor.Scheme
	scores  *scoreboard
}

func (r trial) run() {
	o := r.options(r.audited.digits)
	// An absolute tolerance asks next to nothing of a tiny value.
	o.Relative = r.random.Float64() < 0.25 || r.truth.Value.Abs() < 1e-6 && r.random.Float64() < 0.75
	if r.checkValue(o) == refused {
		return
	}
	// The rest cost several solves, or are not extrapolated, so they are asked for less often and less tightly.
	o = r.options(min(r.audited.digits-2, 7))
	switch u := r.random.Float64(); {
	case u < 0.08 && r.truth.Greeks != nil:
		r.checkGreeks(o)
	case u >= 0.08 && u < 0.2 && r.truth.Laws != nil && r.audited.kernel:
		r.checkLaws(o)
	case u >= 0.2 && u < 0.25 && r.truth.Surface != nil && r.audited.kernel:
		r.checkSurface(o)
	case u >= 0.25 && u < 0.37 && r.truth.Laws != nil && (r.audited.kernel || r.audited.name == "analytic"):
		r.checkLawsAt(o)
	}
}

func (r trial) options(digits float64) corridor.Options {
	return corridor.Options{Tol: math.Pow(10, -3-math.Round(2*(digits-3)*r.random.Float64())/2), MaxN: r.audited.maxN}
}

// roundingFloor is the error, relative to the scale of a number, that no estimate need cover.
const roundingFloor = 1e-13

// verdict keeps the number that exceeds its allowance by the largest factor.
type verdict struct {
	excess float64
	detail string
}

func (v *verdict) compare(what string, re, im float64, want exact.Truth, allowed float64) {
	if math.IsNaN(want.Uncertainty) || math.IsInf(want.Uncertainty, 0) {
		return
	}
	miss := want.Miss(re, im)
	if miss <= allowed {
		return
	}
	excess := miss / allowed
	if math.IsNaN(excess) {
		excess = math.Inf(1)
	}
	if excess > v.excess {
		v.excess = excess
		v.detail = fmt.Sprintf("%s is %.15g, want %.15g ± %.0e: off by %.1e, allowed %.1e",
			what, complexOrReal(re, im), complexOrReal(want.Value, want.Imag), want.Uncertainty, miss, allowed)
	}
}

func complexOrReal(re, im float64) any {
	if im == 0 {
		return re
	}
	return complex(re, im)
}

// record scores a solve, and reports it if it is wrong or if auto failed to give a value.
func (r trial) record(quantity string, o corridor.Options, result corridor.Result, err error, v verdict) outcome {
	report := func(print func(string, ...any), label string, detail any) {
		print("%s %s by %s (%s, n = %d): %v\nseed %d, family %s %q, tol %.3g, relative %t, max n %d\n%s",
			label, quantity, r.audited.name, result.Scheme, result.N, detail,
			r.seed, r.truth.Family, r.truth.Twists, o.Tol, o.Relative, o.MaxN, r.truth.Problem)
	}
	got := solved
	switch {
	case errors.Is(err, corridor.ErrUnsupported):
		got = refused
	case errors.Is(err, corridor.ErrTolerance):
		got = short
	case err != nil:
		got = wrong
		report(r.t.Errorf, "FAILED", err)
	case v.excess > 0:
		got = wrong
		report(r.t.Errorf, "WRONG", v.detail)
	}
	if (got == refused || got == short) && r.audited.name == "auto" && quantity == "value" {
		report(r.t.Logf, "MISSED", err)
	}
	r.scores.add(scoreRow{r.audited.name, quantity}, got)
	return got
}

func (r trial) checkValue(o corridor.Options) outcome {
	result, err := corridor.Solve(r.ctx, r.problem, r.scheme, o)
	var v verdict
	scale := o.Scale(r.truth.Value.Abs())
	allowed := min(o.Tol*scale, 3*result.ErrorEstimate+roundingFloor*scale)
	v.compare("the value", result.Value, result.Imag, r.truth.Value, allowed)
	return r.record("value", o, result, err, v)
}

func (r trial) checkGreeks(o corridor.Options) {
	result, got, err := greeks.Solve(r.ctx, r.problem, r.scheme, o)
	var v verdict
	if err == nil {
		want, allowed := r.truth.Greeks(), min(max(100*o.Tol, 2e-7), 3*got.ErrorEstimate+roundingFloor)
		check := func(name string, got float64, want exact.Truth) {
			v.compare(name, got, 0, want, allowed*o.Scale(want.Abs()))
		}
		check("delta", got.Delta, want.Delta)
		check("gamma", got.Gamma, want.Gamma)
		if r.problem.Every == 0 || r.problem.RandomStart == nil { // or there is none
			check("theta", got.Theta, want.Theta)
		}
		check("vega", got.Vega, want.Vega)
	}
	r.record("Greeks", o, result, err, v)
}

// unestimated lets laws or a surface with no estimate count as short, provided that a warning says so.
func unestimated(estimate float64, result corridor.Result) error {
	switch {
	case !math.IsNaN(estimate):
		return nil
	case len(result.Warnings) > 0:
		return corridor.ErrTolerance
	}
	return errors.New("there is neither an estimate nor a warning")
}

func (r trial) checkLaws(o corridor.Options) {
	o.Laws = true
	result, err := corridor.Solve(r.ctx, r.problem, r.scheme, o)
	if err == nil {
		err = unestimated(result.Laws.ErrorEstimate, result)
	}
	if err != nil {
		r.record("laws", o, result, err, verdict{})
		return
	}
	laws, allowed := result.Laws, 3*result.Laws.ErrorEstimate+roundingFloor
	var chances, densities verdict
	for i, t := range laws.Times {
		survival, lower, upper := r.truth.Laws.Chances(t)
		chances.compare(fmt.Sprint("survival at t = ", t), laws.Survival[i], 0, survival, allowed)
		chances.compare(fmt.Sprint("the lower exit at t = ", t), laws.ExitLower[i], 0, lower, allowed)
		chances.compare(fmt.Sprint("the upper exit at t = ", t), laws.ExitUpper[i], 0, upper, allowed)
	}
	r.record("laws", o, result, nil, chances)
	if r.truth.Laws.Density == nil || len(laws.Times) < 2 {
		return
	}
	for range 12 {
		t := laws.Times[1+r.random.IntN(len(laws.Times)-1)]
		lo, hi := laws.Range(t)
		x := r.within(lo, hi)
		// The estimate is of a chance. A density turns into one over a tenth of its range, which is about a deviation.
		want := r.truth.Laws.Density(t, x)
		densities.compare(fmt.Sprintf("the density at (%v, %v)", t, x), laws.Density(t, x), 0, want,
			allowed*max(1, want.Abs(), 10/(hi-lo)))
	}
	r.record("density", o, result, nil, densities)
}

func (r trial) checkLawsAt(o corridor.Options) {
	o.Relative = r.random.Float64() < 0.3 && r.audited.digits == 10
	times := []float64{r.problem.Horizon}
	for range 4 {
		times = append(times, r.problem.Horizon*math.Pow(0.01, r.random.Float64()))
	}
	laws, err := corridor.LawsAt(r.ctx, r.problem, times, r.scheme, o)
	var v verdict
	for i := 0; i < len(times) && err == nil; i++ {
		survival, lower, upper := r.truth.Laws.Chances(times[i])
		for k, want := range [...]exact.Truth{survival, lower, upper} {
			got, allowed := [...]float64{laws.Survival[i], laws.ExitLower[i], laws.ExitUpper[i]}[k], min(o.Tol, 3*laws.ErrorEstimate+roundingFloor)
			v.compare(fmt.Sprintf("chance %d at t = %v of %v", k, times[i], times), got, 0, want, allowed*o.Scale(want.Abs())+1e-280)
		}
	}
	r.record("laws at times", o, corridor.Result{Scheme: laws.Scheme}, err, v)
}

func (r trial) within(lo, hi float64) float64 { return lo + (hi-lo)*(0.001+0.998*r.random.Float64()) }

const surfacePoints = 24

func (r trial) checkSurface(o corridor.Options) {
	o.Surface = true
	result, err := corridor.Solve(r.ctx, r.problem, r.scheme, o)
	if err == nil {
		err = unestimated(result.Surface.ErrorEstimate, result)
	}
	var v verdict
	for i := 0; i < surfacePoints && err == nil; i++ {
		share := r.random.Float64()
		switch i % 6 {
		case 0:
			share = 1 - math.Pow(10, -1-3*share)
		case 1:
			share = 0
		}
		s, t := result.Surface, share*r.problem.Horizon
		x := r.within(s.Range(t))
		shown := !math.IsNaN(s.At(t, x))
		if r.scores.addPoint(shown); shown {
			want := r.truth.Surface(t, x)
			// Beside a boundary the value may be far below the rounding of what is paid.
			floor := roundingFloor * max(1, want.Abs(), r.truth.Scale)
			v.compare(fmt.Sprintf("v(%v, %v)", t, x), s.At(t, x), s.ImagAt(t, x), want,
				3*s.ErrorEstimate*o.Scale(want.Abs())+floor)
		}
	}
	r.record("surface", o, result, err, v)
}

type outcome int

const (
	solved outcome = iota
	refused
	short
	wrong
	outcomes
)

type scoreRow struct{ scheme, quantity string }

type scoreboard struct {
	mu             sync.Mutex
	counts         map[scoreRow][outcomes]int
	points, hidden int // of surfaces
}

func (s *scoreboard) add(row scoreRow, got outcome) {
	s.mu.Lock()
	defer s.mu.Unlock()
	counts := s.counts[row]
	counts[got]++
	s.counts[row] = counts
}

func (s *scoreboard) addPoint(shown bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.points++; !shown {
		s.hidden++
	}
}

// String returns the table of docs/accuracy.md.
func (s *scoreboard) String() string {
	var table strings.Builder
	table.WriteString("| quantity | scheme | solved | refused | short | wrong |\n")
	table.WriteString("| --- | --- | ---: | ---: | ---: | ---: |\n")
	for _, quantity := range []string{"value", "Greeks", "laws", "density", "laws at times", "surface"} {
		for _, scheme := range audited {
			if c, tried := s.counts[scoreRow{scheme.name, quantity}]; tried {
				fmt.Fprintf(&table, "| %s | `%s` | %d | %d | %d | %d |\n",
					quantity, scheme.name, c[solved], c[refused], c[short], c[wrong])
			}
		}
	}
	fmt.Fprintf(&table, "\n%d of %d points sampled on surfaces were not shown.", s.hidden, s.points)
	return table.String()
}
