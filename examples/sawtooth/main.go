// Sawtooth shows how the error of a binomial tree swings as the barrier moves.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/study"
)

func main() {
	call := func(barrier float64) (corridor.Problem, error) {
		model := process.GBM{Vol: fn.Const(0.25), Rate: fn.Const(0.1)}
		return corridor.Problem{Model: model, Start: 95, Horizon: 1, Payoff: fn.Call(100), Lower: fn.Const(barrier)}, nil
	}
	s, err := study.RunSweep(context.Background(), call, study.SweepConfig{
		Key: "barrier", At: study.Evenly(80, 92, 241),
		Named: []string{"binomial", "trinomial"}, Options: corridor.Options{N: 100}, Error: true,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(s)
	if err := plots.Sweep(s).Save("out/sawtooth.png"); err != nil {
		log.Fatal(err)
	}
}
