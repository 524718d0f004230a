package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// combine keeps a block of sums in registers. A narrow block has two sets of them, which take
// the rows in turn, so that no multiply-add waits for the one before.
func (s isa) combine() {
	s.text("combine", "func(dst, rows, weights []float64, stride int)")
	dst, rows, weights, n, count, i := base("dst"), base("rows"), base("weights"), length("dst"), length("weights"), counter()
	stride := integer("stride")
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
						weight := s.spread(element(weights, k).Offset(8 * set))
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

// fourRows addresses four rows with two registers, given their distance in bytes.
type fourRows struct{ first, third, stride reg.Register }

func newFourRows(start operand.Mem, stride reg.Register) fourRows {
	r := fourRows{build.GP64(), build.GP64(), stride}
	build.LEAQ(start, r.first)
	build.LEAQ(operand.Mem{Base: r.first, Index: stride, Scale: 2}, r.third)
	return r
}

func (r fourRows) at(row, offset int) operand.Mem {
	m := operand.Mem{Base: [2]reg.Register{r.first, r.third}[row/2], Disp: offset}
	if row%2 == 1 {
		m.Index, m.Scale = r.stride, 1
	}
	return m
}

// multiply keeps a tile of four rows in registers.
func (s isa) multiply() {
	s.text("multiply", "func(dst, a, b []float64, rows, inner, columns, dstStride, aStride, bStride int)")
	dst, a, left := base("dst"), base("a"), integer("rows")
	dstStride, aStride, bStride := integer("dstStride"), integer("aStride"), integer("bStride")
	for _, stride := range []reg.Register{dstStride, aStride, bStride} {
		build.SHLQ(operand.U8(3), stride)
	}
	build.JMP(operand.LabelRef("rowsTest"))
	build.Label("rows")
	j := counter()
	for tile := s.lanes * s.lanes / 2; tile >= 8; tile -= 8 {
		loop(fmt.Sprint("tile", tile), j, integer("columns"), tile, func() {
			var sums [4][]reg.VecVirtual
			out := newFourRows(element(dst, j), dstStride)
			for row := range sums {
				for v := range tile / s.lanes {
					sums[row] = append(sums[row], s.load(out.at(row, 8*s.lanes*v)))
				}
			}
			weights, source, k := newFourRows(operand.Mem{Base: a}, aStride), base("b"), integer("inner")
			build.LEAQ(element(source, j), source)
			build.Label(fmt.Sprint("inner", tile))
			var terms []reg.VecVirtual
			for v := range tile / s.lanes {
				terms = append(terms, s.load(operand.Mem{Base: source, Disp: 8 * s.lanes * v}))
			}
			for row := range sums {
				weight := s.spread(weights.at(row, 0))
				for v, term := range terms {
					build.VFMADD231PD(term, weight, sums[row][v])
				}
			}
			build.ADDQ(operand.U8(8), weights.first)
			build.ADDQ(operand.U8(8), weights.third)
			build.ADDQ(bStride, source)
			build.DECQ(k)
			build.JNZ(operand.LabelRef(fmt.Sprint("inner", tile)))
			out = newFourRows(element(dst, j), dstStride)
			for row := range sums {
				for v, sum := range sums[row] {
					build.VMOVUPD(sum, out.at(row, 8*s.lanes*v))
				}
			}
		})
	}
	build.LEAQ(operand.Mem{Base: dst, Index: dstStride, Scale: 4}, dst)
	build.LEAQ(operand.Mem{Base: a, Index: aStride, Scale: 4}, a)
	build.Label("rowsTest")
	build.SUBQ(operand.U8(4), left)
	build.JGE(operand.LabelRef("rows"))
	finish()
}

// invert is Gauss-Jordan elimination in place. With 512 bits, each row stays in a register.
func (s isa) invert() {
	s.text("invert", "func(dst *[64]float64, src []float64, stride int, scale float64)")
	dst, src, stride := build.Load(build.Param("dst"), build.GP64()), base("src"), integer("stride")
	slot := func(row, v int) operand.Mem { return operand.Mem{Base: dst, Disp: 64*row + 8*s.lanes*v} }
	var held [8]reg.VecVirtual
	get := func(row, v int) reg.VecVirtual {
		if s.lanes == 8 {
			return held[row]
		}
		return s.load(slot(row, v))
	}
	put := func(row, v int, value reg.VecVirtual) {
		if held[row] = value; s.lanes < 8 {
			build.VMOVUPD(value, slot(row, v))
		}
	}
	entry := func(row, column int) reg.VecVirtual {
		if s.lanes < 8 {
			return s.spread(slot(row, 0).Offset(8 * column))
		}
		spread := s.spread(laneNumbers.Offset(8 * column))
		build.VPERMPD(held[row], spread, spread)
		return spread
	}
	for row := range 8 {
		for v := range 8 / s.lanes {
			put(row, v, s.load(operand.Mem{Base: src, Disp: 8 * s.lanes * v}))
		}
		build.LEAQ(element(src, stride), src)
	}
	for k := range 8 {
		reciprocal, pivot := s.load(constants[1]), make([]reg.VecVirtual, 8/s.lanes)
		build.VDIVPD(entry(k, k), reciprocal, reciprocal)
		// A mask replaces column k by the identity's, which the elimination turns into the inverse's.
		without := func(row, v int) reg.VecVirtual {
			value := get(row, v)
			build.VMULPD(allButOne.Offset(8*(7-k+s.lanes*v)), value, value)
			return value
		}
		for v := range pivot {
			pivot[v] = without(k, v)
			build.VADDPD(onlyOne.Offset(8*(7-k+s.lanes*v)), pivot[v], pivot[v])
			build.VMULPD(reciprocal, pivot[v], pivot[v])
			put(k, v, pivot[v])
		}
		for step := 1; step < 8; step++ {
			row := (k + step) % 8
			factor := entry(row, k)
			for v := range pivot {
				value := without(row, v)
				build.VFNMADD231PD(pivot[v], factor, value)
				put(row, v, value)
			}
		}
	}
	scale := s.broadcast("scale")
	for row := range 8 {
		for v := range 8 / s.lanes {
			value := get(row, v)
			build.VMULPD(scale, value, value)
			build.VMOVUPD(value, slot(row, v))
		}
	}
	finish()
}

// The integers 0 to 7; and fifteen numbers of which the middle one alone is 1, or alone is 0.
var laneNumbers, onlyOne, allButOne operand.Mem

func declareMasks() {
	const one = 0x3ff0000000000000
	laneNumbers = build.GLOBL("masks", build.RODATA|build.NOPTR)
	onlyOne, allButOne = laneNumbers.Offset(64), laneNumbers.Offset(64+120)
	for lane := range 8 {
		build.DATA(8*lane, operand.U64(lane))
	}
	for i := range 30 {
		bits := uint64(0)
		if (i%15 == 7) == (i < 15) {
			bits = one
		}
		build.DATA(64+8*i, operand.U64(bits))
	}
}

// chebyshev runs Clenshaw's recurrence on several vectors at once, to hide its latency.
func (s isa) chebyshev() {
	s.text("chebyshev", "func(dst, x, coefficients []float64)")
	dst, x, coefficients, n, i := base("dst"), base("x"), base("coefficients"), length("dst"), counter()
	for block := 4 * s.lanes; block >= 8; block -= 8 {
		loop(fmt.Sprint("block", block), i, n, block, func() {
			vectors, k := block/s.lanes, length("coefficients")
			twice, next, after := make([]reg.VecVirtual, vectors), make([]reg.VecVirtual, vectors), make([]reg.VecVirtual, vectors)
			for v := range vectors {
				twice[v], next[v], after[v] = s.load(element(x, i).Offset(8*s.lanes*v)), s.zero(), s.zero()
				build.VADDPD(twice[v], twice[v], twice[v])
			}
			build.JMP(operand.LabelRef(fmt.Sprint("termTest", block)))
			build.Label(fmt.Sprint("term", block))
			coefficient := s.spread(element(coefficients, k))
			for v := range vectors {
				sum := s.vector()
				build.VSUBPD(after[v], coefficient, sum)
				build.VFMADD231PD(twice[v], next[v], sum)
				build.VMOVAPD(next[v], after[v])
				build.VMOVAPD(sum, next[v])
			}
			build.Label(fmt.Sprint("termTest", block))
			build.DECQ(k)
			build.JG(operand.LabelRef(fmt.Sprint("term", block)))
			constant := s.spread(operand.Mem{Base: coefficients})
			for v := range vectors {
				build.VSUBPD(after[v], constant, after[v])
				build.VFMADD231PD(element(x, i).Offset(8*s.lanes*v), next[v], after[v])
				build.VMOVUPD(after[v], element(dst, i).Offset(8*s.lanes*v))
			}
		})
	}
	finish()
}
