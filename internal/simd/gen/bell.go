package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	floor   = -300.0       // keeps products clear of subnormal numbers
	magic   = 3<<51 + 1023 // adding it leaves round(x) + 1023 in the low bits
	ln2High = float64(0xb17217f7) / (1 << 32)
	ln2Low  = math.Ln2 - 0xb17217f7/(1.0*(1<<32))
	degree  = 12
)

func inverseFactorial(k int) float64 { return 1 / math.Round(math.Gamma(float64(k+1))) }

// bell loads the parameters and returns an emitter of exp(offset − scale·(y − mean)²).
func (s isa) bell() func(y operand.Mem) reg.VecVirtual {
	mean, scale, offset, exp := s.broadcast("mean"), s.broadcast("scale"), s.broadcast("offset"), s.exp()
	return func(y operand.Mem) reg.VecVirtual {
		r := s.vector()
		build.VSUBPD(y, mean, r)
		build.VMULPD(r, r, r)
		build.VFNMADD213PD(offset, scale, r)
		return exp(r)
	}
}

// exp returns an emitter of the exponential of a register, which it overwrites. It
// computes 2ᵏ·exp(r) with |r| ≤ log(2)/2 and a Taylor polynomial for exp(r).
func (s isa) exp() func(r reg.VecVirtual) reg.VecVirtual {
	lowest, shifter := s.load(constants[floor]), s.load(constants[magic])
	return func(r reg.VecVirtual) reg.VecVirtual {
		k, biased := s.vector(), s.vector()
		build.VMAXPD(r, lowest, r) // in this order a NaN survives
		build.VMOVAPD(shifter, biased)
		build.VFMADD231PD(constants[math.Log2E], r, biased)
		build.VSUBPD(shifter, biased, k)
		build.VFNMADD231PD(constants[ln2High], k, r)
		build.VFNMADD231PD(constants[ln2Low], k, r)
		build.VPSLLQ(operand.U8(52), biased, biased)

		// Even and odd terms run side by side, which halves the latency.
		square := s.vector()
		build.VMULPD(r, r, square)
		even, odd := s.load(constants[inverseFactorial(degree)]), s.load(constants[inverseFactorial(degree-1)])
		for n := degree - 2; n >= 0; n -= 2 {
			build.VFMADD213PD(constants[inverseFactorial(n)], square, even)
			if n > 0 {
				build.VFMADD213PD(constants[inverseFactorial(n-1)], square, odd)
			}
		}
		build.VFMADD231PD(odd, r, even)
		build.VMULPD(biased, even, even)
		return even
	}
}

func (s isa) bellDot() {
	s.text("bellDot", "func(y, w []float64, mean, scale, offset float64) float64")
	y, w, n, i := base("y"), base("w"), length("y"), counter()
	bell, sum := s.bell(), s.zero()
	loop("next", i, n, s.lanes, func() { build.VFMADD231PD(element(w, i), bell(element(y, i)), sum) })
	total := s.total(sum)
	build.VZEROUPPER()
	build.Store(total, build.ReturnIndex(0))
	build.RET()
}

func (s isa) bellAdd() {
	s.text("bellAdd", "func(dst, y []float64, mean, scale, offset, factor float64)")
	dst, y, n, i := base("dst"), base("y"), length("dst"), counter()
	bell, factor := s.bell(), s.broadcast("factor")
	loop("next", i, n, s.lanes, func() {
		v := bell(element(y, i))
		build.VFMADD213PD(element(dst, i), factor, v)
		build.VMOVUPD(v, element(dst, i))
	})
	finish()
}

func (s isa) exponentials() {
	s.text("exp", "func(dst, x []float64)")
	dst, x, n, i, exp := base("dst"), base("x"), length("dst"), counter(), s.exp()
	loop("next", i, n, s.lanes, func() { build.VMOVUPD(exp(s.load(element(x, i))), element(dst, i)) })
	finish()
}

// sweep gives each lane a bell of its own. From one node to the next a bell changes by
// a ratio, and that ratio by a constant factor: two multiplications in place of an exp.
func (s isa) sweep() {
	s.text("sweep", "func(dst *[8]float64, bells *[3][8]float64, below, above []float64, centre, step float64)")
	dst, bells := build.Load(build.Param("dst"), build.GP64()), build.Load(build.Param("bells"), build.GP64())
	below, above, belowCount, aboveCount, exp := base("below"), base("above"), length("below"), length("above"), s.exp()
	for at := 0; at < 64; at += 8 * s.lanes {
		field := func(index int) operand.Mem { return operand.Mem{Base: bells, Disp: 64*index + at} }
		gap, step := s.broadcast("centre"), s.broadcast("step")
		build.VSUBPD(field(0), gap, gap)
		exponent, slope := s.vector(), s.zero()
		build.VMULPD(gap, gap, exponent)
		scale := s.load(field(1))
		build.VFNMADD213PD(field(2), scale, exponent)
		build.VFNMADD231PD(step, scale, slope) // −scale·step
		build.VMULPD(slope, step, step)
		build.VADDPD(gap, gap, gap)
		build.VMULPD(slope, gap, gap)
		up, down := s.vector(), s.vector()
		build.VADDPD(gap, step, up)
		build.VSUBPD(gap, step, down)
		build.VADDPD(step, step, step)
		rising, upRatio, downRatio, factor := exp(exponent), exp(up), exp(down), exp(step)
		falling, upSum, downSum, weight := s.load(rising), s.zero(), s.zero(), s.vector()

		j, end := counter(), build.GP64()
		loop(fmt.Sprint("up", at), j, aboveCount, 1, func() {
			build.VBROADCASTSD(element(above, j), weight)
			build.VFMADD231PD(weight, rising, upSum)
			build.VMULPD(upRatio, rising, rising)
			build.VMULPD(factor, upRatio, upRatio)
		})
		build.LEAQ(element(below, belowCount), end)
		loop(fmt.Sprint("down", at), counter(), belowCount, 1, func() {
			build.SUBQ(operand.U8(8), end)
			build.VMULPD(downRatio, falling, falling)
			build.VMULPD(factor, downRatio, downRatio)
			build.VBROADCASTSD(operand.Mem{Base: end}, weight)
			build.VFMADD231PD(weight, falling, downSum)
		})
		build.VADDPD(upSum, downSum, upSum)
		build.VMOVUPD(upSum, operand.Mem{Base: dst, Disp: at})
	}
	finish()
}
