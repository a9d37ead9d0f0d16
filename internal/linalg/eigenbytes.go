package linalg

// EigenBytes is the size of an Eigen of order n: n eigenvalues and n² entries of eigenvectors.
func EigenBytes(n int) int64 { return 8 * int64(n) * int64(n+1) }
