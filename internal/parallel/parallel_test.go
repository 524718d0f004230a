package parallel_test

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/corridor/corridor/internal/parallel"
)

// The first piece waits for the second, which only a helper can do meanwhile.
func TestSlowWorkGetsAHelper(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	second, calls := make(chan struct{}), make([]int, 5)
	parallel.IfSlow(len(calls), time.Millisecond, func(i int) {
		if calls[i]++; i == 0 {
			<-second
		} else if i == 1 {
			close(second)
		}
	})
	if !slices.Equal(calls, []int{1, 1, 1, 1, 1}) {
		t.Errorf("the pieces were done %v times", calls)
	}
}

func ExampleEach() {
	squares := make([]int, 4)
	parallel.Each(len(squares), 0, func(i int) { squares[i] = i * i })
	fmt.Println(squares)
	// Output: [0 1 4 9]
}
