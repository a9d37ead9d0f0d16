package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"graphpsd/internal/linalg"
)

// version is set by the Makefile, through the linker.
var version string

// build describes this binary on this processor.
type build struct {
	version, kernel string
}

func thisBuild() build {
	b := build{version: version, kernel: linalg.Kernel()}
	if info, ok := debug.ReadBuildInfo(); ok {
		b.version = cmp.Or(b.version, info.Main.Version)
	}
	return b
}

func (b build) String() string {
	return fmt.Sprintf("graphpsd %s (%s, %s/%s, %s kernels)",
		b.version, runtime.Version(), runtime.GOOS, runtime.GOARCH, b.kernel)
}

func (b build) register(r prometheus.Registerer) {
	promauto.With(r).NewGauge(prometheus.GaugeOpts{
		Name:        "graphpsd_build_info",
		Help:        "Always 1; the labels give the version and the vector kernels in use.",
		ConstLabels: prometheus.Labels{"version": b.version, "go_version": runtime.Version(), "kernel": b.kernel},
	}).Set(1)
}
