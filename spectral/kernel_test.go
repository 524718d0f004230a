package spectral

import (
	"testing"

	"github.com/corridor/corridor/kernel/kerneltest"
)

func TestKernelKeepsTheContract(t *testing.T) {
	if testing.Short() {
		t.Skip("solves twenty problems")
	}
	if err := kerneltest.Test(t.Context(), method{}); err != nil {
		t.Error(err)
	}
}
