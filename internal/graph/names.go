package graph

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"graphpsd/internal/fault"
)

// nameList holds a graph's names in one string, which the collector need not scan.
type nameList struct {
	text     string
	start    []int // name i is text[start[i]:start[i+1]]
	integers bool
	table    func() *nameTable // built on first use
}

// packNames lists n names, with room for size bytes of text from the start.
func packNames(n, size int, appendName func(text []byte, i int) []byte) *nameList {
	const largestExact = 1<<53 - 1 // in JavaScript
	l := &nameList{start: make([]int, n+1), integers: true}
	text := make([]byte, 0, size)
	for i := range n {
		text = appendName(text, i)
		l.start[i+1] = len(text)
		value, ok := parseInteger(text[l.start[i]:])
		l.integers = l.integers && ok && max(value, -value) <= largestExact
	}
	l.text = string(text)
	l.table = sync.OnceValue(func() *nameTable {
		table := &nameTable{count: n}
		for i := range n {
			table.put(l.at(i), int32(i))
		}
		return table
	})
	return l
}

// countingNames returns the names 0 to n−1.
func countingNames(n int) *nameList {
	return packNames(n, n*len(strconv.Itoa(n)),
		func(text []byte, i int) []byte { return strconv.AppendInt(text, int64(i), 10) })
}

// givenNames checks the names in the field "nodes".
func givenNames(nodes []string) (*nameList, error) {
	l := packNames(len(nodes), textLength(nodes), func(text []byte, i int) []byte { return append(text, nodes[i]...) })
	return l, l.check()
}

func (l *nameList) check() error {
	for i := range l.len() {
		name := l.at(i)
		if err := checkName(name); err != nil {
			return fault.Within(err, indexed("nodes", i))
		}
		if last, _ := l.index(name); last != i {
			return fault.Invalid(indexed("nodes", last),
				"the name %s is given to two nodes; give each node its own name", fault.Quote(name))
		}
	}
	return nil
}

func checkName(name string) error {
	if name == "" {
		return fault.Invalid("", "a node's name is empty; name it with a string or an integer")
	}
	if !utf8.ValidString(name) {
		return fault.Invalid("", "the name %s is not valid UTF-8; save the names as UTF-8", fault.Quote(name))
	}
	return nil
}

func (l *nameList) len() int { return len(l.start) - 1 }

func (l *nameList) at(i int) string { return l.text[l.start[i]:l.start[i+1]] }

func (l *nameList) index(name string) (int, bool) {
	i, ok := lookUp(l.table(), name)
	return int(i), ok
}

// bytes counts the table as if it were built, and were all in its map: 8 bytes a name for start, and 64 there.
func (l *nameList) bytes() int64 { return int64(len(l.text)) + (8+64)*int64(l.len()) }

// nameTable finds nodes by name. Large graphs mostly number their nodes, and a
// slice finds those several times faster than a map does.
type nameTable struct {
	count    int     // of the nodes so far, or in all; it bounds len(numbered)
	numbered []int32 // 1 + the node named i; 0 where there is none, or it is in others
	others   map[string]int32
}

func lookUp[T string | []byte](t *nameTable, name T) (int32, bool) {
	value, integer := parseInteger(name)
	if integer && uint64(value) < uint64(len(t.numbered)) && t.numbered[value] != 0 {
		return t.numbered[value] - 1, true
	}
	node, ok := t.others[string(name)]
	return node, ok
}

// put records a name, or moves it to another node.
func (t *nameTable) put(name string, node int32) {
	value, integer := parseInteger(name)
	// The slice may have this many slots for each node, so that one huge number cannot make it huge.
	const minSlots, slotsPerNode = 1 << 12, 8
	if integer && value >= 0 && value < minSlots+slotsPerNode*int64(t.count) {
		if missing := int(value) + 1 - len(t.numbered); missing > 0 {
			t.numbered = append(t.numbered, make([]int32, missing)...)
		}
		t.numbered[value] = node + 1
		return
	}
	if t.others == nil {
		t.others = map[string]int32{}
	}
	t.others[name] = node
}

// parseInteger reads a plain integer of up to 18 digits. Plain means no plus
// sign and no leading zero, so that each integer has one name.
func parseInteger[T string | []byte](name T) (int64, bool) {
	sign := int64(1)
	if len(name) > 1 && name[0] == '-' && name[1] != '0' {
		sign, name = -1, name[1:]
	}
	if len(name) == 0 || len(name) > 18 || (name[0] == '0' && len(name) > 1) {
		return 0, false
	}
	var value int64
	for i := range len(name) {
		digit := name[i] - '0'
		if digit > 9 {
			return 0, false
		}
		value = 10*value + int64(digit)
	}
	return sign * value, true
}

// isInteger reports whether name is a plain integer of any length.
func isInteger(name string) bool {
	head := min(len(name), 18)
	_, ok := parseInteger(name[:head])
	return ok && strings.Trim(name[head:], "0123456789") == ""
}

func compareIntegers(a, b string) int {
	if negative := a[0] == '-'; negative != (b[0] == '-') {
		return cmp.Compare(a[0], b[0]) // '-' comes before the digits
	} else if negative {
		a, b = b, a
	}
	return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

// sortedOrder returns the indices of distinct names in the order of a bare edge
// list: by value if all are integers, and by bytes otherwise.
func sortedOrder(ctx context.Context, names []string) (_ []int32, err error) {
	if order := numberedOrder(names); order != nil {
		return order, nil
	}
	compare := compareIntegers
	if slices.ContainsFunc(names, func(name string) bool { return !isInteger(name) }) {
		compare = strings.Compare
	}
	order := make([]int32, len(names))
	for i := range order {
		order[i] = int32(i)
	}
	const comparisonsPerCheck = 1 << 18 // some milliseconds' worth
	comparisons := 0
	slices.SortFunc(order, func(i, j int32) int {
		if comparisons++; comparisons%comparisonsPerCheck == 0 {
			err = ctx.Err()
		}
		if err != nil {
			return 0 // with all names equal, the sort ends in a few passes
		}
		return compare(names[i], names[j])
	})
	return order, err
}

// numberedOrder sorts in linear time if the names are distinct small integers.
// Otherwise it returns nil.
func numberedOrder(names []string) []int32 {
	slots := make([]int32, 2*len(names)+1)
	for i, name := range names {
		value, ok := parseInteger(name)
		if !ok || uint64(value) >= uint64(len(slots)) || slots[value] != 0 {
			return nil
		}
		slots[value] = int32(i) + 1
	}
	order := slots[:0]
	for _, slot := range slots {
		if slot != 0 {
			order = append(order, slot-1)
		}
	}
	return order
}

func indexed(field string, i int) string { return field + "[" + strconv.Itoa(i) + "]" }
