package text

import "testing"

func FuzzCountingByWords(f *testing.F) {
	f.Add([]byte("time,a|b;c<d=e>f:g,é\n2025-03-01 06:00,  1.5,2.25,3.125,4,\r\n\n1234567, x"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var words, bytes counter
		_, _ = words.Write(data)
		bytes.countBytes(data)
		words.endLine()
		bytes.endLine()
		if words.lines != bytes.lines || words.cells != bytes.cells || words.widest != bytes.widest {
			t.Fatalf("got %+v, want %+v", words, bytes)
		}
	})
}
