// Likelihood fits a decision model to simulated choices by maximum likelihood. The evidence starts at
// random and drifts between bounds that collapse, and a response follows after a non-decision time.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

const (
	trials = 10_000
	// A few responses are guesses at any time up to the deadline, so no trial is impossible.
	lapse, deadline = 0.01, 4.0
	// The data say little about the range of the start, so a step in it is held back.
	damping = 100
)

var (
	names = []string{"drift", "bound", "collapse", "start range", "non-decision time"}
	truth = []float64{0.8, 1.2, 0.4, 0.4, 0.3}
	guess = []float64{0.5, 1, 0.2, 0.5, 0.35}
)

type trial struct {
	time  float64
	upper bool
}

func main() {
	data := simulate(truth)
	// Scores has the gradient of each trial's log-likelihood. Their outer product stands in for the
	// Hessian, as in the method of Berndt, Hall, Hall and Hausman (1974).
	scores, losses := mat.NewDense(trials, len(truth), nil), make([]float64, trials)
	lose := func(dst, v []float64) {
		for i, density := range densities(v, data) {
			dst[i] = -math.Log(density)
		}
	}
	best, err := optimize.Minimize(optimize.Problem{
		Func: func(v []float64) float64 { lose(losses, v); return floats.Sum(losses) },
		Grad: func(grad, v []float64) {
			fd.Jacobian(scores, lose, v, &fd.JacobianSettings{Step: 1e-4, Concurrent: true})
			mat.NewVecDense(len(grad), grad).MulVec(scores.T(), mat.NewVecDense(trials, slices.Repeat([]float64{1}, trials)))
		},
		Hess: func(hess *mat.SymDense, _ []float64) {
			hess.SymOuterK(1, scores.T())
			for k := range truth {
				hess.SetSym(k, k, hess.At(k, k)+damping)
			}
		},
	}, guess, &optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 0.05, Iterations: 1}},
		&optimize.Newton{Linesearcher: &optimize.Backtracking{}})
	if err != nil {
		log.Fatal(err)
	}
	var covariance mat.Dense
	covariance.Mul(scores.T(), scores)
	if err := covariance.Inverse(&covariance); err != nil {
		log.Fatal(err)
	}
	fitted := best.X
	for k, name := range names {
		fmt.Printf("%-17s %.2f ± %.2f, truly %.2f\n", name, fitted[k], math.Sqrt(covariance.At(k, k)), truth[k])
	}
	if err := picture(fitted, data).Save("out/likelihood.png"); err != nil {
		log.Fatal(err)
	}
}

// densities returns that of each trial's time and choice, all from one solve.
func densities(v []float64, data []trial) []float64 {
	drift, bound, collapse, spread, delay := v[0], math.Abs(v[1]), v[2], math.Abs(v[3]), v[4]
	p := corridor.Problem{
		Model: process.Brownian{Drift: fn.Const(drift)}, Horizon: math.Inf(1),
		RandomStart: &corridor.RandomStart{From: -spread, To: spread},
		Lower:       fn.OfT(func(t float64) float64 { return -bound * math.Exp(-collapse*t) }),
		Upper:       fn.OfT(func(t float64) float64 { return bound * math.Exp(-collapse*t) }),
	}
	times := make([]float64, len(data))
	for i, d := range data {
		times[i] = max(d.time-delay, 0)
	}
	laws, err := corridor.LawsAt(context.Background(), p, times, schemes.Auto{}, corridor.Options{Tol: 1e-3})
	if err != nil {
		log.Fatal(err)
	}
	for i, d := range data {
		if times[i] = laws.DensityLower[i]; d.upper {
			times[i] = laws.DensityUpper[i]
		}
		times[i] = (1-lapse)*times[i] + lapse/(2*deadline)
	}
	return times
}

// simulate takes Euler steps, with the bounds drawn in as Siegmund (1985) showed, for the crossings between them.
func simulate(v []float64) (data []trial) {
	const dt = 1e-3
	random := rand.New(rand.NewPCG(1, 2))
	for range trials {
		x, t := v[3]*(2*random.Float64()-1), 0.0
		for bound, shrink := v[1], math.Exp(-v[2]*dt); math.Abs(x) < bound-0.5826*math.Sqrt(dt); bound *= shrink {
			x, t = x+v[0]*dt+math.Sqrt(dt)*random.NormFloat64(), t+dt
		}
		if random.Float64() < lapse {
			data = append(data, trial{deadline * random.Float64(), random.IntN(2) == 0})
		} else {
			data = append(data, trial{t + v[4], x > 0})
		}
	}
	return data
}

// picture shows the share of the trials in each bin, against the fitted densities.
func picture(fitted []float64, data []trial) plots.Figure {
	const bins = 40
	chart := plots.Chart{Title: "Fitted response times", X: plots.Axis{Label: "seconds"}, Y: plots.Axis{Label: "density"}}
	for color, choice := range []string{"upper", "lower"} {
		seen := plots.Line{Label: choice + " choices", Style: plots.Hollow, Color: color,
			X: floats.Span(make([]float64, bins), deadline/bins/2, deadline-deadline/bins/2), Y: make([]float64, bins)}
		for _, d := range data {
			if d.upper == (color == 0) && d.time < deadline {
				seen.Y[int(d.time/deadline*bins)] += bins / deadline / trials
			}
		}
		model := plots.Line{Label: choice + ", fitted", Style: plots.Smooth, Color: color, X: floats.Span(make([]float64, 400), 0, deadline)}
		var grid []trial
		for _, t := range model.X {
			grid = append(grid, trial{t, color == 0})
		}
		model.Y = densities(fitted, grid)
		chart.Lines = append(chart.Lines, seen, model)
	}
	return plots.Figure{chart}
}
