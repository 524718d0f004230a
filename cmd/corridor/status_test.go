package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fit"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/process"
)

func TestTheStatusSaysHowFarSpendHasGot(t *testing.T) {
	ctx, gauge := cost.Watch(t.Context())
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Dates: corridor.EvenDates(2, 1)}
	if _, err := fit.Spend(ctx, p, fit.Upper, []float64{0, 0.02}, fdm.Scheme{}, corridor.Options{N: 256}); err != nil {
		t.Fatal(err)
	}
	var log strings.Builder
	(&statusLine{gauge: gauge, out: &log}).show()
	want := regexp.MustCompile(`^working: cost [\d.]+s; 1 of 2 looks placed; \d+ of \d+ steps taken by fdm at n = 256\n$`)
	if !want.MatchString(log.String()) {
		t.Errorf("the status reads %q", log.String())
	}
}

func TestTheStatusMakesWayForOutput(t *testing.T) {
	_, gauge := cost.Watch(t.Context())
	var screen strings.Builder
	s := &statusLine{gauge: gauge, out: &screen, terminal: true}
	s.show()
	fmt.Fprintln(wipingWriter{&screen, s, false}, "warning")
	s.show()
	fmt.Fprintln(wipingWriter{&screen, s, true}, "value")
	s.show()
	const wiped = "working\r       \r"
	if want := wiped + "warning\n" + wiped + "value\n"; screen.String() != want {
		t.Errorf("the terminal got %q, want %q", screen.String(), want)
	}
}

func TestAnInterruptLeavesNoFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs signals")
	}
	// The input stays open, so the command is stuck in a read that no context can end.
	command := exec.Command("corridor", "batch", "-", "--base", "down-out-call", "--out", "values.jsonl")
	command.Dir = t.TempDir()
	input, err := command.StdinPipe()
	if err = cmp.Or(err, command.Start()); err != nil {
		t.Fatal(err)
	}
	fmt.Fprint(input, strings.Repeat("{\"lower\": 90}\n", 10_000))
	files := func() []os.DirEntry {
		entries, _ := os.ReadDir(command.Dir)
		return entries
	}
	for len(files()) == 0 {
		time.Sleep(time.Millisecond)
	}
	if err := command.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := command.Wait(); err == nil || len(files()) > 0 {
		t.Errorf("it ended with %v, and left %v", err, files())
	}
}
