package crosscheck_test

import (
	"context"
	"fmt"

	"github.com/corridor/corridor/internal/testkit/crosscheck"
	"github.com/corridor/corridor/schemes"
)

func ExampleChecker_Check() {
	problem := crosscheck.Generate(1)
	checker := crosscheck.Checker{Scheme: schemes.Auto{}, Tol: 1e-6}
	verdict := checker.Check(context.Background(), problem)
	fmt.Println(verdict.Outcome)
	// Output: agreed
}
