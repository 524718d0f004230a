package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// eachPoint emits a loop over the offsets t. The body gets the point's row of the
// table, the vector (1, t, t², t³) and t⁴ in every lane.
func (s isa) eachPoint(body func(i, row, order reg.Register, powers, fourth reg.VecVirtual)) {
	table, offsets, slots, n := base("table"), base("offsets"), base("slots"), length("offsets")
	order, one, i := build.Load(build.Param("order"), build.GP64()), s.load(constants[1]), counter()
	loop("point", i, n, 1, func() {
		row := build.GP64()
		build.MOVLQSX(operand.Mem{Base: slots, Index: i, Scale: 4}, row)
		build.IMULQ(order, row)
		build.LEAQ(element(table, row), row)
		powers, square, fourth := s.vector(), s.vector(), s.vector()
		build.VBROADCASTSD(element(offsets, i), powers)
		build.VMULPD(powers, powers, square)
		build.VMULPD(square, square, fourth)
		build.VBLENDPD(operand.U8(0b1010), powers, one, powers)
		build.VBLENDPD(operand.U8(0b1100), square, one, square)
		build.VMULPD(square, powers, powers)
		body(i, row, order, powers, fourth)
	})
	finish()
}

func (s isa) moments() {
	s.text("moments", "func(table, offsets, weights []float64, slots []int32, order int)")
	weights := base("weights")
	s.eachPoint(func(i, row, order reg.Register, powers, fourth reg.VecVirtual) {
		weight, k := s.vector(), counter()
		build.VBROADCASTSD(element(weights, i), weight)
		loop("term", k, order, 4, func() {
			sum := s.load(element(row, k))
			build.VFMADD231PD(weight, powers, sum)
			build.VMOVUPD(sum, element(row, k))
			build.VMULPD(fourth, powers, powers)
		})
	})
}

func (s isa) taylor() {
	s.text("taylor", "func(dst, table, offsets []float64, slots []int32, order int)")
	dst := base("dst")
	s.eachPoint(func(i, row, order reg.Register, powers, fourth reg.VecVirtual) {
		sum, k := s.zero(), counter()
		loop("term", k, order, 4, func() {
			build.VFMADD231PD(element(row, k), powers, sum)
			build.VMULPD(fourth, powers, powers)
		})
		build.VMOVSD(s.total(sum), element(dst, i))
	})
}
