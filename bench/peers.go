package main

import (
	_ "embed"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/corridor/corridor/plots"
)

var (
	//go:embed quantlib.py
	quantlibScript string
	//go:embed american.py
	americanScript string
	//go:embed heston.py
	hestonScript string
	//go:embed rpact.R
	rpactScript string
)

// rounds is how often everything is measured, in turn, so that a slow spell of the
// machine touches all alike. The fastest time counts.
const rounds = 5

// peer runs a script that prints a label, a time and a value on each line.
func peer(w work, script string, program ...string) (all []measurement, err error) {
	run := exec.Command(program[0], program[1:]...)
	run.Stdin, run.Stderr, run.Env = strings.NewReader(script), os.Stderr, append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	output, err := run.Output()
	if err != nil {
		return nil, fmt.Errorf("%s failed (%w); install quantlib-python and r-cran-rpact", program[0], err)
	}
	for line := range strings.Lines(string(output)) {
		var m measurement
		var value float64
		if _, err := fmt.Sscan(line, &m.label, &m.seconds, &value); err != nil {
			return nil, fmt.Errorf("%s printed %q: %w", program[0], line, err)
		}
		if m.error = math.Abs(value - w.value); !(m.error < 1e-2) {
			return nil, fmt.Errorf("%s is off by %.1e on the %s", program[0], m.error, w.name)
		}
		all = append(all, m)
	}
	return all, nil
}

func keepFastest(best, latest []measurement) []measurement {
	for i := range best {
		latest[i].seconds = min(latest[i].seconds, best[i].seconds)
	}
	return latest
}

type contest struct {
	work
	scheme string
	tol    float64
	rival  string
}

func comparePeers(c command, python, picture string) error {
	// A tolerance is relative to the value, so 2.2e-7 is 1e-6 on this call.
	contests := []contest{
		{downOut, "fdm", 2.2e-7, "QuantLib 800x1600"},
		{downOut, "markovchain", 2.2e-7, "QuantLib 800x1600"},
		{twentyLooks, "auto", 1e-10, "rpact default"},
		{downOutDates, "auto", 1e-10, "QuantLib 800x1600"},
		{squareRoot, "auto", 1e-8, "QuantLib 800x1600"},
		{downOut, "auto", 1e-10, "QuantLib closed-form"},
		{americanPut, "auto", 1e-9, "QuantLib QdFp-high-precision"},
		{upOutPut, "auto", 1e-7, "QuantLib binomial-500"},
		{hestonDownOut, "auto", 1e-6, "QuantLib 200x400x200"},
	}
	var quantlib, others, ours []measurement
	for range rounds {
		engine, err := peer(downOut, quantlibScript, python, "-")
		if err != nil {
			return err
		}
		sequential, sequentialErr := peer(twentyLooks, rpactScript, "Rscript", "-")
		plain, plainErr := peer(americanPut, americanScript, python, "-", "0")
		barrier, barrierErr := peer(upOutPut, americanScript, python, "-", "115")
		heston, hestonErr := peer(hestonDownOut, hestonScript, python, "-")
		if err := errors.Join(sequentialErr, plainErr, barrierErr, hestonErr); err != nil {
			return err
		}
		latest := make([]measurement, len(contests))
		for i, contest := range contests {
			if latest[i], err = c.measure(contest.work, contest.scheme, contest.tol); err != nil {
				return err
			}
		}
		quantlib, others, ours = keepFastest(quantlib, engine), keepFastest(others, slices.Concat(sequential, plain, barrier, heston)), keepFastest(ours, latest)
	}
	fmt.Println("| problem | scheme | ms | error | peer | ms | error | times faster |\n| --- | --- | ---: | ---: | --- | ---: | ---: | ---: |")
	for i, contest := range contests {
		all := slices.Concat(quantlib, others)
		rival := all[slices.IndexFunc(all, func(m measurement) bool { return strings.HasSuffix(contest.rival, " "+m.label) })]
		name := contest.scheme
		if name != ours[i].label {
			name += " (" + ours[i].label + ")"
		}
		fmt.Printf("| %s | %s | %.3f | %.0e | %s | %.3g | %.0e | %.3g |\n", contest.name, name, 1e3*ours[i].seconds, ours[i].error,
			contest.rival, 1e3*rival.seconds, rival.error, rival.seconds/ours[i].seconds)
	}
	return drawWorkPrecision(c, quantlib, picture)
}

func drawWorkPrecision(c command, quantlib []measurement, picture string) error {
	chart := plots.Chart{Title: "Down-and-out call, one core", X: plots.Axis{Label: "seconds", Log: true}, Y: plots.Axis{Label: "absolute error", Log: true}}
	add := func(label string, runs []measurement) {
		line := plots.Line{Label: label, Color: len(chart.Lines)}
		for _, m := range runs {
			line.X, line.Y = append(line.X, m.seconds), append(line.Y, max(m.error, 1e-15))
		}
		chart.Lines = append(chart.Lines, line)
	}
	add("QuantLib, finite differences", quantlib[1:])
	add("QuantLib, closed form", quantlib[:1])
	for _, scheme := range []string{"fdm", "markovchain", "spectral", "analytic"} {
		tols := []float64{1e-3, 1e-5, 1e-7, 1e-9}
		if scheme == "analytic" {
			tols = tols[3:]
		}
		runs := make([]measurement, len(tols))
		for i, tol := range tols {
			var err error
			if runs[i], err = c.measure(downOut, scheme, tol); err != nil {
				return err
			}
		}
		add(scheme, runs)
	}
	return plots.Figure{chart}.Save(picture)
}
