package main

import (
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

// bell loads the parameters and returns an emitter of exp(offset − scale·(y − mean)²),
// computed as 2ᵏ·exp(r) with |r| ≤ log(2)/2 and a Taylor polynomial for exp(r).
func (s isa) bell() func(y operand.Mem) reg.VecVirtual {
	mean, scale, offset := s.broadcast("mean"), s.broadcast("scale"), s.broadcast("offset")
	lowest, shifter := s.load(constants[floor]), s.load(constants[magic])
	return func(y operand.Mem) reg.VecVirtual {
		r, k, biased := s.vector(), s.vector(), s.vector()
		build.VSUBPD(y, mean, r)
		build.VMULPD(r, r, r)
		build.VFNMADD213PD(offset, scale, r)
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
