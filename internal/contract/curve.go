package contract

import (
	"slices"
	"sync/atomic"

	"github.com/go-json-experiment/json"
)

// curve is a spectrum in a reply.
type curve struct {
	Frequencies []float64 `json:"frequencies"`
	PSD         []float64 `json:"psd"`
}

// lastSpectrum is the latest of a history's spectra to be written. A network that sends each snapshot as it comes gets
// the same one every time, and writing its digits would take longer than the reconstruction.
var lastSpectrum atomic.Pointer[writtenCurve]

type writtenCurve struct {
	curve
	member []byte
}

// spectrumMember returns the curve as the JSON member "spectrum", or nil if JSON cannot hold its numbers.
func (c curve) spectrumMember() []byte {
	last := lastSpectrum.Load()
	if last == nil || !slices.Equal(last.PSD, c.PSD) || !slices.Equal(last.Frequencies, c.Frequencies) {
		text, err := json.Marshal(c)
		if err != nil {
			return nil
		}
		last = &writtenCurve{c, append([]byte(`"spectrum":`), text...)}
		lastSpectrum.Store(last)
	}
	return last.member
}
