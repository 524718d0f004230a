package study

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"
)

// inParallel calls work with 0 to count−1 on so many goroutines, or with 0 on one for each core.
func inParallel(count, workers int, work func(i int)) {
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(count, cmp.Or(workers, runtime.GOMAXPROCS(0))) {
		group.Go(func() {
			for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
				work(i)
			}
		})
	}
	group.Wait()
}
