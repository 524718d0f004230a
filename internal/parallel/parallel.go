// Package parallel shares independent pieces of work among cores.
package parallel

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// queue hands out the numbers below count, in order.
type queue struct {
	next  atomic.Int64
	count int
	work  func(i int)
}

func (q *queue) serve() {
	for i := int(q.next.Add(1)) - 1; i < q.count; i = int(q.next.Add(1)) - 1 {
		q.work(i)
	}
}

// Each calls work with 0 to count−1 on so many goroutines, or with 0 on one for each core.
func Each(count, workers int, work func(i int)) {
	q := queue{count: count, work: work}
	var group sync.WaitGroup
	for range min(count, cmp.Or(workers, runtime.GOMAXPROCS(0))) {
		group.Go(q.serve)
	}
	group.Wait()
}

// IfSlow calls work with 0 to count−1, and takes a second core if the delay passes before it is done.
func IfSlow(count int, delay time.Duration, work func(i int)) {
	q, helped := queue{count: count, work: work}, make(chan struct{})
	if count < 2 || runtime.GOMAXPROCS(0) == 1 {
		q.serve()
		return
	}
	helper := time.AfterFunc(delay, func() {
		defer close(helped)
		q.serve()
	})
	if q.serve(); !helper.Stop() {
		<-helped
	}
}
