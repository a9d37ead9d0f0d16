package store

import (
	"container/list"
	"strings"
	"sync"
)

// entryOverhead is charged to each entry for its key and bookkeeping.
const entryOverhead = 512

// memoryCache holds values up to a total size, and evicts the least recently used.
type memoryCache struct {
	limit int64

	mu      sync.Mutex
	used    int64
	recency list.List // of memoryEntry, the most recent first
	entries map[string]*list.Element
}

type memoryEntry struct {
	key   string
	value any
	size  int64
}

func newMemoryCache(limit int64) *memoryCache {
	return &memoryCache{limit: limit, entries: map[string]*list.Element{}}
}

// get returns nil for an unknown key.
func (c *memoryCache) get(key string) any {
	c.mu.Lock()
	defer c.mu.Unlock()
	element := c.entries[key]
	if element == nil {
		return nil
	}
	c.recency.MoveToFront(element)
	return element.Value.(memoryEntry).value
}

// put reports whether the value fits. One that does not evicts no other key.
func (c *memoryCache) put(key string, value any, size int64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.drop(key)
	size += entryOverhead
	if size > c.limit {
		return false
	}
	for c.used+size > c.limit {
		c.drop(c.recency.Back().Value.(memoryEntry).key)
	}
	c.entries[key] = c.recency.PushFront(memoryEntry{key, value, size})
	c.used += size
	return true
}

func (c *memoryCache) remove(key string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.drop(key)
}

func (c *memoryCache) removePrefix(prefix string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for key := range c.entries {
		if strings.HasPrefix(key, prefix) {
			c.drop(key)
		}
	}
}

func (c *memoryCache) drop(key string) {
	if element := c.entries[key]; element != nil {
		c.used -= c.recency.Remove(element).(memoryEntry).size
		delete(c.entries, key)
	}
}

func (c *memoryCache) bytes() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.used
}
