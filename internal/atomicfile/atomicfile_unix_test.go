//go:build unix

package atomicfile_test

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/corridor/corridor/internal/atomicfile"
)

func write(t *testing.T, path string) os.FileMode {
	t.Helper()
	if err := atomicfile.Write(path, func(w io.Writer) error { _, err := io.WriteString(w, "new"); return err }); err != nil {
		t.Fatal(err)
	}
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	return info.Mode().Perm()
}

func TestANewFileFollowsTheUmaskAndAnOldOneKeepsItsMode(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o077))
	dir := t.TempDir()
	if mode := write(t, filepath.Join(dir, "private")); mode != 0o600 {
		t.Errorf("under umask 077 the mode is %o", mode)
	}
	syscall.Umask(0o002)
	if shared, old := write(t, filepath.Join(dir, "shared")), write(t, filepath.Join(dir, "private")); shared != 0o664 || old != 0o600 {
		t.Errorf("under umask 002 the modes are %o and %o", shared, old)
	}
}

func TestLinksAreFollowedEvenToAFileThatIsNotThereYet(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, err := range []error{os.MkdirAll("real/deep", 0o777), os.Symlink("real/deep", "view"), os.Symlink("../target", "real/deep/second"),
		os.Symlink("view/second", "first"), os.Symlink("loop", "loop")} {
		if err != nil {
			t.Fatal(err)
		}
	}
	write(t, "first")
	data, _ := os.ReadFile("real/target")
	if target, _ := os.Readlink("first"); string(data) != "new" || target != "view/second" {
		t.Errorf("the target holds %q, and the link is %q", data, target)
	}
	if atomicfile.Check("loop") == nil || atomicfile.Write("loop", func(io.Writer) error { return nil }) == nil {
		t.Error("a link to itself was written")
	}
}
