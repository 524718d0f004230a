package crosscheck

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
)

// Cache keeps values of the reference in a file of JSON Lines, by the text of the problem and the effort.
// It does not notice a change to the reference solver, after which the file must be deleted.
// It is safe for concurrent use, and a nil Cache keeps nothing.
type Cache struct {
	mutex  sync.Mutex
	file   *os.File
	values map[cacheKey]Value
}

type cacheKey struct {
	Problem string `json:"problem"`
	Effort  effort `json:"effort"`
}

// cacheLine is one line of the file.
type cacheLine struct {
	cacheKey
	Value Value `json:"value"`
}

// OpenCache reads the file at path, which it creates if there is none. New values are appended to it as they come.
func OpenCache(path string) (*Cache, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	c := &Cache{file: file, values: map[cacheKey]Value{}}
	decoder := json.NewDecoder(file)
	for {
		var line cacheLine
		err = decoder.Decode(&line)
		if errors.Is(err, io.EOF) {
			return c, nil
		}
		if err != nil {
			return nil, errors.Join(fmt.Errorf("reading the cache %s: %w", path, err), file.Close())
		}
		c.values[line.cacheKey] = line.Value
	}
}

// Close closes the file.
func (c *Cache) Close() error {
	if c == nil {
		return nil
	}
	return c.file.Close()
}

func (c *Cache) get(key cacheKey) (value Value, found bool) {
	if c == nil {
		return Value{}, false
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	value, found = c.values[key]
	return value, found
}

func (c *Cache) put(key cacheKey, value Value) error {
	if c == nil {
		return nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.values[key] = value
	return json.NewEncoder(c.file).Encode(cacheLine{cacheKey: key, Value: value})
}
