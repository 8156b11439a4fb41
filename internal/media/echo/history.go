package echo

import "isc/internal/media/fft"

const (
	depth = partitions * partitionTaps / lowBlock // blocks
	// silence is the mean square below which a played block cannot make an
	// audible echo: −70 dBFS.
	silence = 100
)

// history keeps the recent spectra of what the speaker played.
type history struct {
	window  fft.Signal
	spectra [depth]farSpectrum
	newest  int
	audible int // The last sound leaves the history after this many blocks.
}

type farSpectrum struct {
	bins  fft.Spectrum
	power [fft.Bins]float64
}

func (h *history) push(block *[lowBlock]float32) {
	slide(&h.window, block)
	if meanSquare(block[:]) > silence {
		h.audible = depth + fft.Size/lowBlock
	}
	if h.audible == 0 {
		return
	}
	h.audible--
	h.newest = (h.newest + 1) % depth
	s := &h.spectra[h.newest]
	s.bins.Forward(&h.window)
	for k, bin := range &s.bins {
		s.power[k] = fft.Power(bin)
	}
}

// at returns the spectrum that partition p of the filter applies to.
func (h *history) at(p int) *farSpectrum {
	return &h.spectra[(h.newest+depth-p*partitionTaps/lowBlock)%depth]
}

// slide appends a block to a window, dropping its oldest samples.
func slide(window *fft.Signal, block *[lowBlock]float32) {
	copy(window[:], window[lowBlock:])
	for i, v := range block {
		window[fft.Size-lowBlock+i] = float64(v)
	}
}

func meanSquare(x []float32) (sum float64) {
	for _, v := range x {
		sum += float64(v * v)
	}
	return sum / float64(len(x))
}
