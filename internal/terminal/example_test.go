package terminal_test

import (
	"fmt"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/terminal"
)

// The mean of the positive part of a standard normal is 1/√(2π).
func ExamplePayoff_Mean() {
	payoff := terminal.New(fn.Call(0), func(y float64) float64 { return y }, 0, 1, terminal.Everywhere())
	fmt.Printf("%.10f\n", payoff.Mean(0, 1))
	// Output: 0.3989422804
}
