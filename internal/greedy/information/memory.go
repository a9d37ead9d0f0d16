package information

import "graphpsd/internal/work"

// TypicalReach is the Reach that admission assumes: that of road and sensor graphs. A Source reserves any excess.
func (s Shape) TypicalReach() float64 { return min(s.Candidates, 1024) }

func (s Shape) typicalRows() float64 { return s.TypicalReach() * float64(s.Picks+spareColumns+1) }

// columnBytes bounds so many rows of columns, with the direct scorers' copies of them.
func (s Shape) columnBytes(rows float64) float64 { return rows * (5*8*s.Unknowns + 128) }

// ColumnBytes bounds the columns that a Source loads.
func (s Shape) ColumnBytes() float64 {
	if s.Spectral() {
		return 0
	}
	return s.columnBytes(s.typicalRows())
}

// DiagonalBytes bounds Source.Diagonal on a graph of so many nodes.
func (s Shape) DiagonalBytes(numNodes float64) float64 {
	if s.Spectral() {
		return 8 * s.Unknowns * s.Candidates
	}
	return 8 * s.Unknowns * min(numNodes, allNodesSpeedup*s.Candidates)
}

// FactorBytes bounds so many factors, and the rows on their way into one.
func (s Shape) FactorBytes(count float64) float64 {
	return 8 * s.Unknowns * (count*s.Unknowns + 3*(RowBatch+float64(s.Picks)))
}

// ScorerBytes bounds so many scorers, with their scratch space. In the spectral domain it takes them as
// incremental; bands or repeated eigenvalues may make them direct ones, which hold less.
func (s Shape) ScorerBytes(count float64) float64 {
	m, c, n, workers := float64(s.Picks+1), s.Candidates, s.Unknowns, float64(work.Workers())
	p := m + 8 // rows of z, at most
	scratch := 8 * workers * (farChunk*min(n, m) + rowChunk*n + 4*min(m, 2*n)*(n+p))
	if !s.Spectral() {
		return scratch + 8*workers*farChunk*n // the rows themselves count with the columns
	}
	const growth = 1.5 // of a buffer
	pieces := min(c*m*p, max(2*pieceSize, minRows*m*p)) + min(m*p*n, max(pieceSize, p*n)) +
		min(c*n, max(pieceSize, minRows*n))
	return scratch + 8*(count*c*m*(m+1)/2+growth*pieces+(keptUpdates+4)*m*(n+m))
}
