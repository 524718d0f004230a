package atomicfile_test

import (
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/corridor/corridor/internal/atomicfile"
)

func ExampleWrite() {
	dir, err := os.MkdirTemp("", "atomicfile")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	err = atomicfile.Write(filepath.Join(dir, "half.txt"), func(w io.Writer) error {
		fmt.Fprint(w, "half")
		return io.ErrUnexpectedEOF
	})
	files, _ := os.ReadDir(dir)
	fmt.Println(err, len(files))
	// Output: unexpected EOF 0
}
