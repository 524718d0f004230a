package safetext_test

import (
	"fmt"

	"github.com/corridor/corridor/internal/safetext"
)

func Example() {
	fmt.Println(safetext.Cell("=1+1"), safetext.Markdown("a|b"), safetext.LaTeX("5%"))
	// Output: '=1+1 a\|b 5\%
}
