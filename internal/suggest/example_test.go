package suggest_test

import (
	"fmt"

	"github.com/corridor/corridor/internal/suggest"
)

func ExampleNearest() {
	fmt.Println(suggest.Nearest("horizn", []string{"start", "horizon", "model"}, ""))
	// Output: horizon
}
