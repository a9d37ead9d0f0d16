// Package examples holds the synthetic data that the manual uses and the page offers. generate.py describes each file.
package examples

import "embed"

// Files holds the CSV files.
//
//go:embed *.csv
var Files embed.FS
