// Decision solves a drift-diffusion model of a choice whose bounds collapse: how often
// the choice is right, and how long it takes.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

func main() {
	// The bounds meet at t = 0.8. A rebate of 1 on the upper one counts the right choices.
	p := corridor.Problem{
		Title: "Collapsing bounds", Model: process.Brownian{Drift: fn.Const(0.5)}, Horizon: 2,
		Lower: boundary.Linear(-1.2, 1.5), Upper: boundary.Linear(1.2, -1.5),
		Payoff: fn.Const(0), RebateUpper: fn.Const(1),
	}
	right := solve(p, corridor.Options{Tol: 1e-8, Laws: true})
	if err := plots.Exit(p, right.Laws).Save("out/decision.png"); err != nil {
		log.Fatal(err)
	}

	// A rebate of t on it adds up their times.
	p.RebateUpper = fn.OfT(func(t float64) float64 { return t })
	time := solve(p, corridor.Options{Tol: 1e-8})
	fmt.Printf("right with probability %.7f, after %.6f on average\n", right.Value, time.Value/right.Value)
}

func solve(p corridor.Problem, o corridor.Options) corridor.Result {
	result, err := corridor.Solve(context.Background(), p, schemes.Auto{}, o)
	if err != nil {
		log.Fatal(err)
	}
	return result
}
