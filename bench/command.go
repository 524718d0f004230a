package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"time"
)

// work is a problem with a known value, and a way to make distinct copies of it by
// changing the unit of x.
type work struct {
	name     string
	value    float64
	template string // JSON, whose arguments are the factor times 1, 100, 95 and 2.04
	scales   bool   // the value is a price, and scales with x
}

var (
	downOut = work{"down-and-out call", 4.3975025599629305,
		`{"model":"gbm","rate":0.1,"vol":0.3,"horizon":0.2,"start":%[2]v,"lower":%[3]v,"payoff":"call(%[2]v)"}`, true}
	downOutDates = work{"down-and-out call, 50 dates", 4.906789035410953,
		`{"model":"gbm","rate":0.1,"vol":0.3,"horizon":0.2,"start":%[2]v,"lower":%[3]v,"payoff":"call(%[2]v)","monitoring":50}`, true}
	twentyLooks = work{"sequential test, twenty looks", 0.9689417534170971,
		`{"model":"brownian","start":0,"horizon":1,"vol":%[1]v,"upper":%[4]v,"monitoring":20}`, false}
	americanPut = work{"American put", 7.974482342264729,
		`{"model":"gbm","rate":0.05,"vol":0.25,"horizon":1,"start":%[2]v,"payoff":"put(%[2]v)","exercise":"american"}`, true}
	upOutPut = work{"American up-and-out put", 6.597716208692866,
		`{"model":"gbm","rate":0.05,"vol":0.25,"horizon":1,"start":%[2]v,"upper":"115*%[1]v","payoff":"put(%[2]v)","exercise":"american"}`, true}
	hestonDownOut = work{"Heston down-and-out call", 9.622955926902474, `{"model":"heston","rate":0.05,"horizon":1,"variance":0.04,"variance_mean":0.04,` +
		`"variance_reversion":1.5,"variance_vol":0.3,"correlation":-0.7,"start":%[2]v,"lower":"85*%[1]v","payoff":"call(%[2]v)"}`, true}
	squareRoot = work{"square-root corridor", 0.6085605395856891,
		`{"model":"brownian","start":0,"horizon":1,"vol":%[1]v,"lower":"-%[1]v*sqrt(1+t)","upper":"%[1]v*sqrt(1+t)"}`, false}
)

func factor(row int) float64 { return 1 + float64(row)/(1<<20) }

// command is a built corridor with a scratch directory.
type command struct{ binary, dir string }

// batch runs the rows through `corridor batch`, and returns the time for each, start-up
// and parsing included.
func (c command) batch(w work, rows, cores int, args ...string) (seconds float64, output []byte, err error) {
	var input bytes.Buffer
	for row := range rows {
		f := factor(row)
		fmt.Fprintf(&input, w.template+"\n", f, 100*f, 95*f, 2.04*f)
	}
	if seconds, output, err = c.run(input.Bytes(), cores, args...); err != nil {
		return 0, nil, fmt.Errorf("%s %v: %w", w.name, args, err)
	}
	return seconds / float64(rows), output, nil
}

// run times `corridor batch` on some JSON Lines.
func (c command) run(input []byte, cores int, args ...string) (seconds float64, output []byte, err error) {
	path, results := filepath.Join(c.dir, "rows.jsonl"), filepath.Join(c.dir, "results.jsonl")
	file, err := os.Create(results)
	if err = errors.Join(err, os.WriteFile(path, input, 0o666)); err != nil {
		return 0, nil, err
	}
	defer file.Close()
	run := exec.Command(c.binary, slices.Concat([]string{"batch", path, "--no-timing", "--jobs", strconv.Itoa(cores)}, args)...)
	run.Env, run.Stdout, run.Stderr = append(os.Environ(), "GOMAXPROCS="+strconv.Itoa(cores)), file, os.Stderr
	began := time.Now()
	if err := run.Run(); err != nil {
		return 0, nil, err
	}
	seconds = time.Since(began).Seconds()
	output, err = os.ReadFile(results)
	return seconds, output, err
}

// measurement is a time for one problem and the worst absolute error seen.
type measurement struct {
	label          string
	seconds, error float64
}

func (c command) measure(w work, scheme string, tol float64) (measurement, error) {
	args := []string{"--scheme", scheme, "--tol", fmt.Sprint(tol)}
	// Each run sizes the next, until the start of the command hardly counts.
	seconds, output, err := c.batch(w, 50, 1, args...)
	for _, lasting := range [2]float64{0.3, 1} {
		if err != nil {
			return measurement{}, err
		}
		seconds, output, err = c.batch(w, max(50, int(lasting/seconds)), 1, args...)
	}
	m, row := measurement{seconds: seconds}, 0
	for line := range bytes.Lines(output) {
		var result struct {
			Scheme string
			Value  float64
		}
		if err = errors.Join(err, json.Unmarshal(line, &result)); w.scales {
			result.Value /= factor(row)
		}
		m.label, m.error, row = result.Scheme, max(m.error, math.Abs(result.Value-w.value)), row+1
	}
	if err == nil && !(m.error <= tol*max(1, w.value)) {
		err = fmt.Errorf("%s by %s is off by %.1e at tol %g", w.name, scheme, m.error, tol)
	}
	return m, err
}

func measureCommand(c command) error {
	best, outputs := [2]float64{math.Inf(1), math.Inf(1)}, [2][]byte{}
	for round := range 2 * rounds {
		seconds, output, err := c.batch(downOutDates, 6000, 1+round%2, "--tol", "1e-10")
		if err != nil {
			return err
		}
		best[round%2], outputs[round%2] = min(best[round%2], seconds), output
	}
	if !bytes.Equal(outputs[0], outputs[1]) {
		return errors.New("one core and two gave different output")
	}
	var starts []time.Duration
	for range 101 {
		began := time.Now()
		if err := exec.Command(c.binary, "solve", "down-out-call").Run(); err != nil {
			return err
		}
		starts = append(starts, time.Since(began))
	}
	slices.Sort(starts)
	fmt.Printf("Two cores against one on a batch, with identical output: %.2f times.\n", best[0]/best[1])
	fmt.Printf("`corridor solve down-out-call` from start to exit: %.1f ms (median).\n", starts[50].Seconds()*1e3)
	return nil
}
