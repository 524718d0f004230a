// Command bench times Corridor on everyday problems, and beside QuantLib and rpact on the same
// problems, in one run and on one core. It checks every answer, and writes Markdown tables and
// a work-precision plot. The peers are Debian's quantlib-python and r-cran-rpact.
//
//	go run ./bench -out docs/images/peers.png
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/corridor/corridor/internal/simd"
)

func main() {
	picture := flag.String("out", filepath.Join("out", "peers.png"), "where to write the work-precision plot")
	python := flag.String("python", "/usr/bin/python3", "a Python that has QuantLib")
	flag.Parse()
	log.SetFlags(0)
	if err := run(*picture, *python); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(picture, python string) error {
	dir, err := os.MkdirTemp("", "corridor-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	c := command{filepath.Join(dir, "corridor"), dir}
	if output, err := exec.Command("go", "build", "-o", c.binary, "github.com/corridor/corridor/cmd/corridor").CombinedOutput(); err != nil {
		return fmt.Errorf("building corridor: %v\n%s", err, output)
	}
	fmt.Printf("%s, %d cores, %s, %s\n\n", processor(), runtime.NumCPU(), simd.Name(), runtime.Version())
	for _, section := range []func() error{
		func() error { return measureWorkload(context.Background(), c) },
		func() error { return comparePeers(c, python, picture) },
		func() error { return measureJumps(c) },
		func() error { return measureCommand(c) },
		func() error { return measureGrowth(context.Background()) },
	} {
		if err := section(); err != nil {
			return err
		}
		fmt.Println()
	}
	return nil
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	return runtime.GOARCH
}
