// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write creates the file, and its directory if need be, from what fill writes. If
// anything fails, a file that was there before is left as it was. A new file follows the
// umask, an old one keeps its mode, and a symbolic link stays one.
func Write(path string, fill func(io.Writer) error) error { return (*Pending)(nil).Write(path, fill) }

// Write is the function [Write], with a temporary file that [Pending.Abandon] can remove.
func (p *Pending) Write(path string, fill func(io.Writer) error) error {
	target, old, err := resolve(path)
	if err == nil {
		err = os.MkdirAll(filepath.Dir(target), 0o777)
	}
	if err != nil {
		return cannotWrite(path, err)
	}
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	temporary, err := p.create(filepath.Dir(target), mode)
	if err != nil {
		return cannotWrite(path, err)
	}
	defer p.discard(temporary)
	buffered := bufio.NewWriter(temporary)
	if err := fill(buffered); err != nil {
		return err
	}
	if old != nil {
		err = temporary.Chmod(mode)
	}
	if err = cmp.Or(err, buffered.Flush(), temporary.Sync(), temporary.Close()); err == nil {
		err = os.Rename(temporary.Name(), target)
	}
	return cannotWrite(path, err)
}

// Check returns an error if Write could not create the file. It leaves nothing behind.
func Check(path string) error {
	target, _, err := resolve(path)
	if err != nil {
		return cannotWrite(path, err)
	}
	// The directories that are missing would be made in the nearest one that is there.
	dir := filepath.Dir(target)
	for _, err := os.Lstat(dir); errors.Is(err, fs.ErrNotExist) && dir != filepath.Dir(dir); _, err = os.Lstat(dir) {
		dir = filepath.Dir(dir)
	}
	probe, err := create(dir, 0o600)
	if err == nil {
		err = cmp.Or(probe.Close(), os.Remove(probe.Name()))
	}
	return cannotWrite(path, err)
}

// resolve follows links, also to a file that is not there yet, and describes the file if it is.
func resolve(path string) (target string, old fs.FileInfo, err error) {
	// Renaming onto a device or a pipe would replace it.
	if old, err = os.Stat(path); err == nil && !old.Mode().IsRegular() {
		return "", nil, errors.New("it is not a regular file")
	}
	for range 40 {
		dir, name := filepath.Split(path)
		if real, err := filepath.EvalSymlinks(cmp.Or(dir, ".")); err == nil {
			dir = real + string(filepath.Separator)
		}
		next, err := os.Readlink(dir + name)
		if err != nil {
			return dir + name, old, nil
		}
		if path = next; !filepath.IsAbs(next) {
			path = dir + next
		}
	}
	return "", nil, errors.New("its links go round in a circle")
}

func create(dir string, mode fs.FileMode) (*os.File, error) {
	return os.OpenFile(filepath.Join(dir, ".corridor-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
}

// cannotWrite names the file that was asked for, and not the temporary one.
func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
