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

// combine keeps a block of sums in registers. A narrow block has two sets of them, which take
// the rows in turn, so that no multiply-add waits for the one before.
func (s isa) combine() {
	s.text("combine", "func(dst, rows, weights []float64, stride int)")
	dst, rows, weights, n, count, i := base("dst"), base("rows"), base("weights"), length("dst"), length("weights"), counter()
	stride := build.Load(build.Param("stride"), build.GP64())
	for block := 8 * s.lanes; block >= 8; block -= 8 {
		loop(fmt.Sprint("block", block), i, n, block, func() {
			vectors, row, k := block/s.lanes, build.GP64(), counter()
			sets := make([][]reg.VecVirtual, 1+min(1, 4/vectors))
			for set := range sets {
				for v := range vectors {
					if set == 0 {
						sets[set] = append(sets[set], s.load(element(dst, i).Offset(8*s.lanes*v)))
					} else {
						sets[set] = append(sets[set], s.zero())
					}
				}
			}
			build.LEAQ(element(rows, i), row)
			for turn := len(sets); turn > 0; turn-- {
				loop(fmt.Sprint("row", block, "by", turn), k, count, turn, func() {
					for set, sums := range sets[:turn] {
						weight := s.vector()
						build.VBROADCASTSD(element(weights, k).Offset(8*set), weight)
						for v, sum := range sums {
							build.VFMADD231PD(operand.Mem{Base: row, Disp: 8 * s.lanes * v}, weight, sum)
						}
						build.LEAQ(element(row, stride), row)
					}
				})
			}
			for v, sum := range sets[0] {
				for _, other := range sets[1:] {
					build.VADDPD(other[v], sum, sum)
				}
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

func (s isa) eliminate() {
	s.text("eliminate", "func(rows, pivot []float64, stride, column int, scale float64)")
	row, pivot, left, n, scale := base("rows"), base("pivot"), length("rows"), length("pivot"), s.broadcast("scale")
	stride, column := build.Load(build.Param("stride"), build.GP64()), build.Load(build.Param("column"), build.GP64())
	build.JMP(operand.LabelRef("rowTest"))
	build.Label("row")
	factor, j := s.vector(), counter()
	build.VBROADCASTSD(element(row, column), factor)
	build.VMULPD(scale, factor, factor)
	loop("next", j, n, 8, func() { s.addScaled(element(row, j), element(pivot, j), factor) })
	build.LEAQ(element(row, stride), row)
	build.SUBQ(stride, left)
	build.Label("rowTest")
	build.CMPQ(left, n)
	build.JGE(operand.LabelRef("row"))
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

func (s isa) bandMul() {
	s.text("bandMul", "func(dst, band, x []float64, rows, first []int32, width int)")
	dst, entries, x, starts, first := base("dst"), base("band"), base("x"), base("rows"), base("first")
	rows, width, i := length("dst"), build.Load(build.Param("width"), build.GP64()), counter()
	loop("row", i, rows, 1, func() {
		window, band := build.GP64(), build.GP64()
		build.MOVLQSX(operand.Mem{Base: starts, Index: i, Scale: 4}, band)
		build.LEAQ(element(entries, band), band)
		build.MOVLQSX(operand.Mem{Base: first, Index: i, Scale: 4}, window)
		build.LEAQ(element(x, window), window)
		sums := make([]reg.VecVirtual, 8/s.lanes)
		for v := range sums {
			sums[v] = s.zero()
		}
		j := counter()
		loop("column", j, width, 8, func() {
			for v, sum := range sums {
				build.VFMADD231PD(element(window, j).Offset(32*v), s.load(element(band, j).Offset(32*v)), sum)
			}
		})
		for _, sum := range sums[1:] {
			build.VADDPD(sum, sums[0], sums[0])
		}
		build.VMOVSD(s.total(sums[0]), element(dst, i))
	})
	finish()
}

// peak emits twelve independent multiply-adds a round, the yardstick of the benchmarks.
func (s isa) peak() {
	build.TEXT("peak"+s.suffix, build.NOSPLIT, "func(rounds int)")
	rounds, i, factor := build.Load(build.Param("rounds"), build.GP64()), counter(), s.zero()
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
