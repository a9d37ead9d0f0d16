package text

// Bytes is eight bytes of text, to be tested at once. A test's result has the high bit of each byte that passes. This
// spares a loop over a large file a branch for each byte, which would be mispredicted at every delimiter.
type Bytes uint64

const ones, highBits = 0x0101010101010101, 0x8080808080808080

// Word returns the first eight bytes of a text, the first in the lowest place.
func Word[T string | []byte](t T) Bytes {
	_ = t[7]
	return Bytes(t[0]) | Bytes(t[1])<<8 | Bytes(t[2])<<16 | Bytes(t[3])<<24 |
		Bytes(t[4])<<32 | Bytes(t[5])<<40 | Bytes(t[6])<<48 | Bytes(t[7])<<56
}

// Below finds the bytes less than c, which is at most 128. With its high bit set first, a byte borrows from no other,
// and loses that bit only if it is less than c.
func (w Bytes) Below(c byte) uint64 {
	return ^((uint64(w) | highBits) - ones*uint64(c)) &^ uint64(w) & highBits
}

// Equal finds the bytes that are c.
func (w Bytes) Equal(c byte) uint64 { return (w ^ ones*Bytes(c)).Below(1) }

// NotASCII finds the bytes of other characters.
func (w Bytes) NotASCII() uint64 { return uint64(w) & highBits }
