package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (s isa) correlate() {
	s.text("correlate", "func(dst, src, taps []float64)")
	dst, src, taps, n, count, i := base("dst"), base("src"), base("taps"), length("dst"), length("taps"), counter()
	for _, block := range []int{32, 24, 16, 8} {
		loop(fmt.Sprint("block", block), i, n, block, func() {
			sums, window := make([]reg.VecVirtual, block/s.lanes), build.GP64()
			for v := range sums {
				sums[v] = s.load(element(dst, i).Offset(8 * s.lanes * v))
			}
			build.LEAQ(element(src, i), window)
			k := counter()
			loop(fmt.Sprint("tap", block), k, count, 1, func() {
				tap := s.vector()
				build.VBROADCASTSD(element(taps, k), tap)
				for v, sum := range sums {
					build.VFMADD231PD(element(window, k).Offset(8*s.lanes*v), tap, sum)
				}
			})
			for v, sum := range sums {
				build.VMOVUPD(sum, element(dst, i).Offset(8*s.lanes*v))
			}
		})
	}
	finish()
}

func (s isa) axpy() {
	s.text("axpy", "func(dst, x []float64, a float64)")
	dst, x, n, a, i := base("dst"), base("x"), length("dst"), s.broadcast("a"), counter()
	loop("next", i, n, 8, func() { s.addScaled(element(dst, i), element(x, i), a) })
	finish()
}

func (s isa) mul() {
	s.text("mul", "func(dst, a, b []float64)")
	dst, a, b, n, i := base("dst"), base("a"), base("b"), length("dst"), counter()
	loop("next", i, n, s.lanes, func() {
		v := s.load(element(a, i))
		build.VMULPD(element(b, i), v, v)
		build.VMOVUPD(v, element(dst, i))
	})
	finish()
}

// addScaled emits dst += factor·x for eight entries.
func (s isa) addScaled(dst, x operand.Mem, factor reg.VecVirtual) {
	for at := 0; at < 64; at += 8 * s.lanes {
		v := s.load(dst.Offset(at))
		build.VFMADD231PD(x.Offset(at), factor, v)
		build.VMOVUPD(v, dst.Offset(at))
	}
}

// peak emits twelve independent multiply-adds a round, the yardstick of the benchmarks.
func (s isa) peak() {
	build.TEXT("peak"+s.suffix, build.NOSPLIT, "func(rounds int)")
	rounds, i, factor := integer("rounds"), counter(), s.zero()
	sums := make([]reg.VecVirtual, 12)
	for v := range sums {
		sums[v] = s.zero()
	}
	loop("next", i, rounds, 1, func() {
		for _, sum := range sums {
			build.VFMADD231PD(factor, factor, sum)
		}
	})
	finish()
}
