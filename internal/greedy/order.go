package greedy

import (
	"math"

	"graphpsd/internal/linalg"
)

// ascending returns the nodes in the order of their keys.
func ascending(keys []float64) []int { return sortBy(linalg.Sequence(len(keys)), keys) }

// sortBy sorts nodes by keys[node], with NaN first, keeps ties in their order, and returns the nodes. It is a radix
// sort, since on a million nodes a stable sort by comparisons takes seconds that cannot be cancelled.
func sortBy(nodes []int, keys []float64) []int {
	const digitBits, signBit = 8, 1 << 63
	type item struct {
		rank uint64 // ordered as the keys are
		node int
	}
	items, sorted := make([]item, len(nodes)), make([]item, len(nodes))
	for i, node := range nodes {
		switch items[i].node = node; {
		case keys[node] >= 0:
			items[i].rank = math.Float64bits(keys[node]) | signBit
		case keys[node] < 0:
			items[i].rank = ^math.Float64bits(keys[node])
		}
	}
	for shift := 0; shift < 64; shift += digitBits {
		var next [1<<digitBits + 1]int // where each digit's next item goes
		for _, it := range items {
			next[int(uint8(it.rank>>shift))+1]++
		}
		for digit := range 1 << digitBits {
			next[digit+1] += next[digit]
		}
		for _, it := range items {
			digit := uint8(it.rank >> shift)
			sorted[next[digit]] = it
			next[digit]++
		}
		items, sorted = sorted, items
	}
	for i, it := range items {
		nodes[i] = it.node
	}
	return nodes
}
