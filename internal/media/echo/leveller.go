package echo

import "math"

// Levels are in dBFS, and gains in dB.
const (
	softest, loudest = -26, -14 // Speech between these is left as it is.
	mostGain         = 15
	slew             = 0.05  // This step for each block of speech is too slow to flatten syllables.
	ceiling          = 32000 // Gain may produce no larger sample.
)

// leveller is the gain control. It learns only from the near talker's voice,
// so it does not raise noise or echo during a pause.
type leveller struct {
	power   float64 // It covers about a second of speech, relative to full scale.
	gain    float64 // dB
	applied float64 // This is the factor at the end of the last block, less one.
}

func (l *leveller) apply(block *[Block]float32, on, speaking bool) {
	if !on {
		l.gain = 0
	} else if speaking {
		l.learn(meanSquare(block[:]) / (1 << 30))
	}
	from, to := 1+l.applied, math.Pow(10, l.gain/20)
	var peak float32
	for _, v := range block {
		peak = max(peak, v, -v)
	}
	limit := max(1, ceiling/float64(peak+1))
	from, to = min(from, limit), min(to, limit, from*1.02)
	for i := range block {
		block[i] *= float32(from + (to-from)*float64(i+1)/Block)
	}
	l.applied = to - 1
}

func (l *leveller) learn(power float64) {
	if l.power == 0 {
		l.power = math.Pow(10, softest/10.0)
	}
	l.power += 0.01 * (power - l.power)
	level := 10 * math.Log10(l.power)
	want := min(mostGain, max(softest, min(loudest, level))-level)
	l.gain += max(-slew, min(slew, want-l.gain))
}
