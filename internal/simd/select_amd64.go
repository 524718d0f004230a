//go:build !noasm

package simd

import "golang.org/x/sys/cpu"

// available lists what this processor can run, fastest first.
func available() (sets []instructionSet) {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512VL {
			// The two transform kernels work on short rows and have no 512-bit version.
			sets = append(sets, instructionSet{"avx512", bellDotAVX512, bellAddAVX512, sweepAVX512, multiplyAVX512, invertAVX512, chebyshevAVX512, correlateAVX512, combineAVX512,
				axpyAVX512, mulAVX512, expAVX512, momentsAVX2, taylorAVX2, peakAVX512, 8})
		}
		sets = append(sets, instructionSet{"avx2", bellDotAVX2, bellAddAVX2, sweepAVX2, multiplyAVX2, invertAVX2, chebyshevAVX2, correlateAVX2, combineAVX2,
			axpyAVX2, mulAVX2, expAVX2, momentsAVX2, taylorAVX2, peakAVX2, 4})
	}
	return append(sets, plainGo())
}
