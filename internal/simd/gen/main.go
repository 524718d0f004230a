// Command gen writes the assembly of package simd. It is a module of its own so
// that users of the library never download the generator's dependencies.
package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is a vector width; one description of a kernel serves both.
type isa struct {
	suffix string
	lanes  int
	vector func() reg.VecVirtual
}

// constants maps a number to a block that holds it eight times over.
var constants = map[float64]operand.Mem{}

func main() {
	build.ConstraintExpr("!noasm")
	declareConstants()
	declareMasks()
	avx2 := isa{"AVX2", 4, build.YMM}
	for _, set := range []isa{avx2, {"AVX512", 8, build.ZMM}} {
		set.bellDot()
		set.bellAdd()
		set.sweep()
		set.multiply()
		set.invert()
		set.chebyshev()
		set.correlate()
		set.combine()
		set.axpy()
		set.mul()
		set.exponentials()
		set.peak()
	}
	avx2.moments()
	avx2.taylor()
	build.Generate()
}

func declareConstants() {
	table := build.GLOBL("constants", build.RODATA|build.NOPTR)
	numbers := []float64{floor, math.Log2E, magic, ln2High, ln2Low}
	for k := 1; k <= degree; k++ {
		numbers = append(numbers, inverseFactorial(k))
	}
	for i, number := range numbers {
		constants[number] = table.Offset(64 * i)
		for lane := range 8 {
			build.DATA(64*i+8*lane, operand.U64(math.Float64bits(number)))
		}
	}
}

func (s isa) text(name, signature string) {
	build.TEXT(name+s.suffix, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}

func base(name string) reg.Register   { return build.Load(build.Param(name).Base(), build.GP64()) }
func length(name string) reg.Register { return build.Load(build.Param(name).Len(), build.GP64()) }

func integer(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func element(array, index reg.Register) operand.Mem {
	return operand.Mem{Base: array, Index: index, Scale: 8}
}

func counter() reg.Register {
	i := build.GP64()
	build.XORQ(i, i)
	return i
}

// loop emits: for ; i+stride <= end; i += stride { body }.
func loop(name string, i, end reg.Register, stride int, body func()) {
	last := build.GP64()
	build.LEAQ(operand.Mem{Base: end, Disp: -stride}, last)
	build.JMP(operand.LabelRef(name + "Test"))
	build.Label(name)
	body()
	build.ADDQ(operand.U8(stride), i)
	build.Label(name + "Test")
	build.CMPQ(i, last)
	build.JLE(operand.LabelRef(name))
}

func (s isa) broadcast(name string) reg.VecVirtual {
	address, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return s.spread(address.Addr)
}

// spread copies one number to every lane.
func (s isa) spread(from operand.Mem) reg.VecVirtual {
	v := s.vector()
	build.VBROADCASTSD(from, v)
	return v
}

func (s isa) load(from operand.Op) reg.VecVirtual {
	v := s.vector()
	build.VMOVUPD(from, v)
	return v
}

func (s isa) zero() reg.VecVirtual {
	v := s.vector()
	if s.lanes == 8 {
		build.VPXORQ(v, v, v)
	} else {
		build.VXORPD(v, v, v)
	}
	return v
}

// total adds up the lanes of v into its lowest.
func (s isa) total(v reg.VecVirtual) reg.Register {
	half := s.vector()
	if s.lanes == 8 {
		build.VEXTRACTF64X4(operand.U8(1), v, half.AsY())
		build.VADDPD(half.AsY(), v.AsY(), v.AsY())
	}
	build.VEXTRACTF128(operand.U8(1), v.AsY(), half.AsX())
	build.VADDPD(half.AsX(), v.AsX(), v.AsX())
	build.VUNPCKHPD(v.AsX(), v.AsX(), half.AsX())
	build.VADDSD(half.AsX(), v.AsX(), v.AsX())
	return v.AsX()
}
