package settings_test

import (
	"fmt"

	"github.com/corridor/corridor/internal/settings"
)

func ExampleName() {
	fmt.Println(settings.Name("lattice").Number("lambda", 1.0/3).Number("gamma", 0).With(true, "degree", "1"))
	// Output: lattice:lambda=1/3,degree=1
}
