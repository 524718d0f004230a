package atomicfile

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"sync"
)

// Pending lists the temporary files of the writes that are under way, so that a process which must exit in
// the middle of them can remove them first. It is safe for concurrent use. A nil Pending lists nothing.
type Pending struct {
	lock      sync.Mutex
	files     map[*os.File]bool
	abandoned bool
}

type pendingKey struct{}

// Track returns a context that carries a new list.
func Track(ctx context.Context) (context.Context, *Pending) {
	p := &Pending{files: map[*os.File]bool{}}
	return context.WithValue(ctx, pendingKey{}, p), p
}

// In returns the list that the context carries, or nil.
func In(ctx context.Context) *Pending {
	p, _ := ctx.Value(pendingKey{}).(*Pending)
	return p
}

// Abandon removes every temporary file. The writes that are under way then fail, and so do later ones.
func (p *Pending) Abandon() {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.abandoned = true
	for file := range p.files {
		remove(file)
	}
}

func (p *Pending) create(dir string, mode fs.FileMode) (*os.File, error) {
	if p == nil {
		return create(dir, mode)
	}
	p.lock.Lock()
	defer p.lock.Unlock()
	if p.abandoned {
		return nil, errors.New("the command was interrupted")
	}
	file, err := create(dir, mode)
	if err == nil {
		p.files[file] = true
	}
	return file, err
}

// discard removes a temporary file, unless it has been renamed, and takes it off the list.
func (p *Pending) discard(file *os.File) {
	remove(file)
	if p != nil {
		p.lock.Lock()
		defer p.lock.Unlock()
		delete(p.files, file)
	}
}

// remove ignores its errors, since the file may be closed or gone already.
func remove(file *os.File) {
	_ = file.Close()
	_ = os.Remove(file.Name())
}
