// Compare measures three schemes on one problem and saves the picture.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/study"
)

func main() {
	p := corridor.Problem{
		Model: process.GBM{Vol: fn.Const(0.2), Rate: fn.Const(0.05)},
		Start: 100, Horizon: 1, Payoff: fn.Call(100),
		Lower: fn.OfT(func(t float64) float64 { return 80 + 5*math.Sin(3*t) }),
		Upper: fn.OfT(func(t float64) float64 { return 140 - 10*t*t }),
	}
	s, err := study.Run(context.Background(), p, study.Config{
		Named: []string{"markovchain", "fdm", "lattice"},
		N:     []int{32, 64, 128, 256, 512},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(s)
	if err := plots.Convergence(s).Save("out/compare.png"); err != nil {
		log.Fatal(err)
	}
}
