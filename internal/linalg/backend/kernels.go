package backend

// The kernels, in plain Go. They are the portable level, and say what the
// assembly computes. kernels_amd64.go, kernels_arm64.go and kernels_other.go
// choose among them.

// stripArgs describes C = alpha A B + beta C, for a C of at most tileRows rows.
// No size is zero. If beta is zero, C is not read.
type stripArgs struct {
	rows, cols, depth int
	alpha, beta       float64
	a, b, c           []float64
	aRow, aStep       int // A[i, p] = a[i·aRow + p·aStep]
	bRow, bPanel      int // B[p, q·tileCols + j] = b[q·bPanel + p·bRow + j]
	cRow              int
}

func stripGo(s *stripArgs) {
	width := tileCols()
	for j := 0; j < s.cols; j += 2 {
		cols := min(2, s.cols-j)
		sums := s.twoColumns(s.b[j/width*s.bPanel+j%width:], cols-1)
		for i := range s.rows {
			for l, sum := range sums[i][:cols] {
				c := &s.c[i*s.cRow+j+l]
				if s.beta == 0 {
					*c = s.alpha * sum
				} else {
					*c = s.alpha*sum + s.beta**c
				}
			}
		}
	}
}

// twoColumns multiplies A by the columns that start at b[0] and b[second]. Eight
// sums are as many as fit the registers. Rows past the last repeat the last.
func (s *stripArgs) twoColumns(b []float64, second int) [4][2]float64 {
	span := (s.depth-1)*s.aStep + 1
	row := func(i int) []float64 { return s.a[min(i, s.rows-1)*s.aRow:] }
	a0, a1, a2, a3 := row(0)[:span], row(1)[:span], row(2)[:span], row(3)[:span]
	var s00, s01, s10, s11, s20, s21, s30, s31 float64
	for p, q := uint(0), 0; p < uint(len(a0)); p, q = p+uint(s.aStep), q+s.bRow {
		b0, b1 := b[q], b[q+second]
		s00, s01 = s00+a0[p]*b0, s01+a0[p]*b1
		s10, s11 = s10+a1[p]*b0, s11+a1[p]*b1
		s20, s21 = s20+a2[p]*b0, s21+a2[p]*b1
		s30, s31 = s30+a3[p]*b0, s31+a3[p]*b1
	}
	return [4][2]float64{{s00, s01}, {s10, s11}, {s20, s21}, {s30, s31}}
}

// packGo copies a block into panels of tileCols columns, one after the other.
func packGo(dst, src []float64, srcRow, rows, cols int) {
	width := tileCols()
	for i := range rows {
		row := src[i*srcRow:][:cols]
		for j := 0; j < cols; j += width {
			copy(dst[j*rows+i*width:][:width], row[j:])
		}
	}
}

// transposeGo copies the transpose of a block of rows × cols.
func transposeGo(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	for i := range rows {
		for j, value := range src[i*srcRow:][:cols] {
			dst[j*dstRow+i] = value
		}
	}
}

// triangleSize is the most rows of a smallTriangle.
const triangleSize = 8

// smallTriangle is a lower triangular matrix T, by rows.
type smallTriangle = [triangleSize * triangleSize]float64

// solveRowsGo sets B = T⁻¹ B, where T's diagonal holds reciprocals. Row i of B
// starts at b[first + i·bRow], and bRow may be negative.
func solveRowsGo(t *smallTriangle, b []float64, first, bRow, rows, cols int) {
	for i := range rows {
		row := b[first+i*bRow:][:cols]
		for j := range i {
			axpyGo(-t[i*triangleSize+j], b[first+j*bRow:][:cols], row)
		}
		scaleGo(t[i*triangleSize+i], row)
	}
}

// multiplyRowsGo sets B = T B, with B as in solveRowsGo.
func multiplyRowsGo(t *smallTriangle, b []float64, first, bRow, rows, cols int) {
	for i := rows - 1; i >= 0; i-- {
		row := b[first+i*bRow:][:cols]
		scaleGo(t[i*triangleSize+i], row)
		for j := range i {
			axpyGo(t[i*triangleSize+j], b[first+j*bRow:][:cols], row)
		}
	}
}

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
	}
	for i, value := range x {
		s0 += value * y[i]
	}
	return s0 + s1 + s2 + s3
}

func axpyGo(alpha float64, x, y []float64) {
	y = y[:len(x)]
	for i, value := range x {
		y[i] += alpha * value
	}
}

func scaleGo(alpha float64, x []float64) {
	for i := range x {
		x[i] *= alpha
	}
}

// dotRowsGo sets dots = A x, for four rows of A.
func dotRowsGo(a []float64, aRow int, x []float64, dots *[4]float64) {
	a0, a1, a2, a3 := a[:len(x)], a[aRow:][:len(x)], a[2*aRow:][:len(x)], a[3*aRow:][:len(x)]
	var s0, s1, s2, s3 float64
	for j, value := range x {
		s0, s1, s2, s3 = s0+a0[j]*value, s1+a1[j]*value, s2+a2[j]*value, s3+a3[j]*value
	}
	*dots = [4]float64{s0, s1, s2, s3}
}

// axpyRowsGo adds Aᵀ weights to y, for four rows of A.
func axpyRowsGo(a []float64, aRow int, weights *[4]float64, y []float64) {
	a0, a1, a2, a3 := a[:len(y)], a[aRow:][:len(y)], a[2*aRow:][:len(y)], a[3*aRow:][:len(y)]
	w0, w1, w2, w3 := weights[0], weights[1], weights[2], weights[3]
	for j := range y {
		y[j] += w0*a0[j] + w1*a1[j] + w2*a2[j] + w3*a3[j]
	}
}

// dotAxpyRowsGo does the work of dotRowsGo and of axpyRowsGo.
func dotAxpyRowsGo(a []float64, aRow int, x []float64, dots, weights *[4]float64, y []float64) {
	dotRowsGo(a, aRow, x, dots)
	axpyRowsGo(a, aRow, weights, y[:len(x)])
}
