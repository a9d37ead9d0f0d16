//go:build (amd64 || arm64) && !noasm

package backend

// What the callers of both architectures' assembly share.

// badSparseIndex is the panic of a sparse kernel that stopped at an index.
const badSparseIndex = "backend: an index of a sparse matrix is out of range"

func (s *stripArgs) checkBounds(width int) {
	row, col, step := s.rows-1, s.cols-1, s.depth-1
	_, _, _ = s.a[row*s.aRow+step*s.aStep], s.b[col/width*s.bPanel+step*s.bRow+col%width], s.c[row*s.cRow+col]
}

func transpose(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	if active == portable || rows < 4 || cols < 4 {
		transposeGo(dst, dstRow, src, srcRow, rows, cols)
		return
	}
	_, _ = dst[(cols-1)*dstRow+rows-1], src[(rows-1)*srcRow+cols-1]
	// The edges are blocks of four that overlap the bulk.
	block := func(i, j, rows, cols int) {
		transposeByFours(&dst[j*dstRow+i], dstRow, &src[i*srcRow+j], srcRow, rows, cols)
	}
	block(0, 0, rows&^3, cols&^3)
	if rows%4 != 0 {
		block(rows-4, 0, 4, cols&^3)
	}
	if cols%4 != 0 {
		block(0, cols-4, rows&^3, 4)
		block(rows-4, cols-4, 4, 4)
	}
}
