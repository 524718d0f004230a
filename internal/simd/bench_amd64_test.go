//go:build !noasm

package simd

import (
	"math"
	"testing"
	"time"
)

// fastest returns the least seconds for a call, over several bursts.
func fastest(call func()) float64 {
	const calls = 200
	least := math.Inf(1)
	for range 30 {
		began := time.Now()
		for range calls {
			call()
		}
		least = min(least, time.Since(began).Seconds()/calls)
	}
	return least
}

// BenchmarkKernels reports each kernel's speed-up over its Go twin, and its share of
// this core's multiply-add peak at that width and of its rate of copying within the
// first-level cache, all measured in the same run.
func BenchmarkKernels(b *testing.B) {
	const n = 256
	source, target := make([]float64, 2048), make([]float64, 2048)
	bandwidth := 16 * float64(len(source)) / fastest(func() { copy(target, source) })
	sets := available()
	for _, set := range sets[:len(sets)-1] {
		peak := 2 * set.measurePeak()
		for _, w := range workloads() {
			b.Run(set.name+"/"+w.name, func(b *testing.B) {
				run, twin := w.prepare(n), plainGo()
				for b.Loop() {
					run(set)
				}
				seconds := fastest(func() { run(set) })
				b.ReportMetric(fastest(func() { run(twin) })/seconds, "×twin")
				b.ReportMetric(100*w.flops*n/seconds/peak, "%FMA")
				b.ReportMetric(100*w.bytes*n/seconds/bandwidth, "%copy")
				b.ReportMetric(peak/1e9, "peak-GFLOP/s")
				b.ReportMetric(bandwidth/1e9, "copy-GB/s")
			})
		}
	}
}
