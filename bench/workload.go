package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
)

// task is an everyday problem with its value, and how it is to be solved.
type task struct {
	ID                      string
	Problem                 problemfile.Spec
	Tol, Value, Uncertainty float64
	Flags                   []string

	scheme  string
	seconds float64
}

func readWorkload() (tasks []task, err error) {
	root, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}").Output()
	if err != nil {
		return nil, fmt.Errorf("finding the module: %w", err)
	}
	text, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(root)), "testdata", "cases", "workload.jsonl"))
	for line := range bytes.Lines(text) {
		t := task{seconds: math.Inf(1)}
		err = errors.Join(err, json.Unmarshal(line, &t))
		tasks = append(tasks, t)
	}
	return tasks, err
}

// measureWorkload times every task, and names the slowest.
func measureWorkload(ctx context.Context, c command) error {
	tasks, err := readWorkload()
	for round := 0; round <= rounds && err == nil; round++ {
		for i := range tasks {
			err = errors.Join(err, c.time(&tasks[i]))
		}
	}
	if err != nil {
		return err
	}
	fmt.Println("| problem | tolerance | scheme | ms | share of the FMA peak |\n| --- | ---: | --- | ---: | ---: |")
	peak, slowest, logSum := simd.Peak(), tasks[0], 0.0
	for _, t := range tasks {
		share, err := t.shareOf(ctx, peak)
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %g | %s | %.3g | %s |\n", t.ID, t.Tol, t.scheme, 1e3*t.seconds, share)
		if logSum += math.Log(t.seconds); t.seconds > slowest.seconds {
			slowest = t
		}
	}
	fmt.Printf("\nThe geometric mean is %.2g ms. The slowest is %s, at %.3g ms.\n", 1e3*math.Exp(logSum/float64(len(tasks))), slowest.ID, 1e3*slowest.seconds)
	return nil
}

// time runs about half a second of copies, whose horizons differ a little, and keeps the best time for one.
func (c command) time(t *task) error {
	_, horizon, err := t.Problem.Family("horizon")
	var input bytes.Buffer
	copies := int(math.Ceil(0.5/t.seconds)) + 20
	for i := range copies {
		spec, specErr := t.Problem.With("horizon", strconv.FormatFloat(horizon*(1+1e-7*float64(i)), 'g', -1, 64))
		line, lineErr := spec.MarshalJSON()
		err = errors.Join(err, specErr, lineErr)
		input.Write(append(line, '\n'))
	}
	seconds, output, runErr := c.run(input.Bytes(), 1, append([]string{"--tol", fmt.Sprint(t.Tol)}, t.Flags...)...)
	if err = errors.Join(err, runErr); err != nil {
		return fmt.Errorf("%s: %w", t.ID, err)
	}
	var first struct {
		Scheme string
		Value  float64
	}
	if err := json.NewDecoder(bytes.NewReader(output)).Decode(&first); err != nil {
		return err
	}
	if miss := math.Abs(first.Value - t.Value); !(miss <= t.Tol*max(1, math.Abs(t.Value))+t.Uncertainty) {
		return fmt.Errorf("%s is off by %.1e", t.ID, miss)
	}
	t.scheme, t.seconds = first.Scheme, min(t.seconds, seconds/float64(copies))
	return nil
}

// shareOf returns, for a problem on dates, the multiply-adds in its products of matrices over all
// that the core could make in the time of the whole solve.
func (t task) shareOf(ctx context.Context, peak float64) (string, error) {
	p, err := t.Problem.Problem()
	if err != nil || len(p.Dates) == 0 || math.IsNaN(peak) {
		return "", err
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	count := simd.CountMultiplyAdds(func() { _, err = corridor.Solve(ctx, p, schemes.Auto{}, corridor.Options{Tol: t.Tol}) })
	return fmt.Sprintf("%.0f%%", 100*float64(count)/(peak*t.seconds)), err
}
