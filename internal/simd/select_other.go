//go:build !amd64 || noasm

package simd

func available() []instructionSet { return []instructionSet{plainGo()} }
