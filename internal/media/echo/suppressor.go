package echo

import "isc/internal/media/fft"

const bandCount = 8

// bands holds one figure for each band of frequencies.
type bands [bandCount]float64

// edges divides the spectrum, in bins of 31.25 Hz. The last band also stands
// for everything above 8 kHz.
var edges = [bandCount + 1]int{0, 10, 20, 34, 54, 84, 128, 192, fft.Bins}

const (
	echoFloor  = 0.03  // Echo is cut by at most 30 dB.
	noiseFloor = 0.2   // Noise is cut by at most 14 dB.
	leak       = 0.003 // No linear filter removes this share of a predicted echo.
	margin     = 5     // A voice has this many times the power of the missed echo.
	bias       = 2.0   // Noise rises to this many times its least power.
	noiseSpan  = 25    // A minimum is kept for each span of this many blocks.
	hangover   = 20    // A near talker counts as talking for this many more blocks.
	quietest   = 4e5   // This is the summed band power of speech at about −80 dBFS.
)

// suppressor chooses a gain for each band, against steady noise and against
// the echo that the canceller missed.
type suppressor struct {
	power   bands    // It is lightly smoothed.
	minima  [8]bands // These are the least powers of each recent span.
	age     int      // blocks
	missed  bands    // It decays as a room's echo does.
	talking int      // This many blocks of hangover are left.
}

// gains also reports whether the block holds the near talker's voice.
func (s *suppressor) gains(block *[lowBlock]float32, left *leftover, denoise bool) (gains bands, speaking bool) {
	now := bandPowers(block)
	noise := s.trackNoise(&now)
	s.trackEcho(left)
	speaking = s.detectVoice(&now, &noise)
	severity := 1.0
	if s.talking == 0 {
		severity = 30 // There is no voice to harm.
	}
	for b := range gains {
		power := max(now[b], s.power[b]) + 1
		gains[b] = 1
		if denoise {
			gains[b] = max(noiseFloor, 1-bias*noise[b]/power)
		}
		gains[b] *= max(echoFloor, 1-severity*s.missed[b]/power)
	}
	// Until every span is filled, noise cannot be told from a voice.
	return gains, speaking && noise[0] > 0
}

// trackNoise takes each band's noise to be its least power in two seconds.
func (s *suppressor) trackNoise(now *bands) (noise bands) {
	span := &s.minima[s.age/noiseSpan]
	for b := range noise {
		s.power[b] += 0.3 * (now[b] + 1 - s.power[b])
		if s.age%noiseSpan == 0 || s.power[b] < span[b] {
			span[b] = s.power[b]
		}
		noise[b] = span[b]
		for i := range s.minima {
			noise[b] = min(noise[b], s.minima[i][b])
		}
	}
	s.age = (s.age + 1) % (noiseSpan * len(s.minima))
	return noise
}

func (s *suppressor) trackEcho(left *leftover) {
	for b := range s.missed {
		share := leak
		if b == bandCount-1 {
			share = 2 // Nothing above this band is cancelled.
		}
		s.missed[b] = max(0.7*s.missed[b], left.missed[b]+share*left.predicted[b], 1e-9)
	}
}

// detectVoice looks for a voice: power in two bands that echo and noise do not explain.
func (s *suppressor) detectVoice(now, noise *bands) bool {
	unexplained := 0
	for b := range bandCount - 1 {
		if now[b] > margin*s.missed[b]+10*noise[b]+quietest {
			unexplained++
		}
	}
	s.talking = max(0, s.talking-1)
	if unexplained >= 2 {
		s.talking = hangover
	}
	return unexplained >= 2
}

func bandPowers(block *[lowBlock]float32) (power bands) {
	spectrum := blockSpectrum(block)
	for b := range power {
		for _, bin := range spectrum[edges[b]:edges[b+1]] {
			power[b] += fft.Power(bin)
		}
	}
	return power
}
