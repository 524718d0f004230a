package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
)

// measureGrowth tabulates what ten times the size costs, beside what the method predicts.
func measureGrowth(ctx context.Context) error {
	fmt.Println("| scheme | ten times the | from | time | predicted | memory allocated | predicted |\n| --- | --- | ---: | ---: | ---: | ---: | ---: |")
	for _, row := range []struct {
		scheme, example, what string
		size                  int
		time, memory          float64 // exponents of the size
	}{
		{"markovchain", "daniels", "steps", 400, 1.5, 1},
		{"fgt", "daniels", "steps", 400, 1.5, 1},
		{"lattice", "daniels", "steps", 4000, 1.5, 1},
		{"fdm", "daniels", "steps", 200, 2, 1},
		{"spectral", "square-root", "steps", 48, 1.5, 1},
		{"fortet", "daniels", "steps", 400, 2, 1},
		{"montecarlo:workers=1", "down-out-call", "paths", 100_000, 1, 1},
		{"markovchain", "discrete-down-out-call", "dates", 1000, 1.5, 1},
		{"fgt", "discrete-down-out-call", "dates", 200, 1.5, 1},
		{"markovchain", "discrete-down-out-call", "nodes a date", 400, 2, 2},
		{"fgt", "discrete-down-out-call", "nodes a date", 2000, 1, 1},
	} {
		var seconds, bytes [2]float64
		for i, size := range [2]int{row.size, 10 * row.size} {
			spec, err := problemfile.Example(row.example)
			options := corridor.Options{N: size}
			if err == nil && row.what == "dates" {
				spec, err = spec.With("monitoring", fmt.Sprint(size))
				options = corridor.Options{Tol: 1e-8}
			}
			p, compileErr := spec.Problem()
			scheme, parseErr := schemes.Parse(row.scheme)
			if err = errors.Join(err, compileErr, parseErr); err == nil {
				seconds[i], bytes[i], err = cost(ctx, p, scheme, options)
			}
			if err != nil {
				return err
			}
		}
		fmt.Printf("| %s | %s | %d | ×%.1f | ×%.0f | ×%.1f | ≤ ×%.0f |\n", row.scheme, row.what, row.size,
			seconds[1]/seconds[0], math.Pow(10, row.time), bytes[1]/bytes[0], math.Pow(10, row.memory))
	}
	return nil
}

func cost(ctx context.Context, p corridor.Problem, s corridor.Scheme, o corridor.Options) (seconds, bytes float64, err error) {
	seconds = math.Inf(1)
	for range rounds {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		began := time.Now()
		if _, err := corridor.Solve(ctx, p, s, o); err != nil {
			return 0, 0, err
		}
		seconds = min(seconds, time.Since(began).Seconds())
		runtime.ReadMemStats(&after)
		bytes = float64(after.TotalAlloc - before.TotalAlloc)
	}
	return seconds, bytes, nil
}
