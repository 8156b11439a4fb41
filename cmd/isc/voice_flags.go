package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"isc/internal/command"
	"isc/jitter"
	"isc/transport/fec"
)

// voiceFlags tune how speech is captured, protected and played.
type voiceFlags struct {
	Volume     volumeFlag `default:"100" help:"How loud the others are, from 0 to 200." placeholder:"PERCENT"`
	Mute       bool       `help:"Start muted."`
	PushToTalk bool       `help:"Send your voice only while you hold Space."`
	EchoCancel bool       `default:"true" negatable:"" help:"Remove the speaker's sound from the microphone."`
	Denoise    bool       `default:"true" negatable:"" help:"Suppress steady noise."`
	AutoGain   bool       `default:"true" negatable:"" help:"Even out your loudness."`
	Tones      bool       `default:"true" negatable:"" help:"Play a tone for a ring, and when somebody joins or leaves. Never with --headless."`
	FEC        fecFlag    `name:"fec" help:"Pin a parity scheme by its number; 0 is none. The default, auto, follows the network." placeholder:"SCHEME"`
	Jitter     jitterFlag `help:"Pin the jitter buffer, in ms: C_bi alone, or C_bl,C_bi,C_bh1,C_bh2. The default, auto, follows the network." placeholder:"MS"`
}

type volumeFlag struct{ percent int }

func (f *volumeFlag) UnmarshalText(text []byte) (err error) {
	f.percent, err = command.ParseVolume(string(text))
	return err
}

type fecFlag struct{ scheme *fec.Scheme }

func (f *fecFlag) UnmarshalText(text []byte) error {
	if f.scheme = nil; string(text) == "auto" {
		return nil
	}
	scheme, err := fec.ParseScheme(string(text))
	f.scheme = &scheme
	return err
}

type jitterFlag struct{ thresholds jitter.Thresholds }

func (f *jitterFlag) UnmarshalText(text []byte) error {
	if f.thresholds = (jitter.Thresholds{}); string(text) == "auto" {
		return nil
	}
	malformed := fmt.Errorf("%q is not a buffer size; write it like 60, or 10,60,80,120", text)
	var levels []time.Duration
	for field := range strings.SplitSeq(string(text), ",") {
		ms, err := strconv.ParseUint(strings.TrimSuffix(strings.TrimSpace(field), "ms"), 10, 16)
		if err != nil {
			return malformed
		}
		levels = append(levels, time.Duration(ms)*time.Millisecond)
	}
	if len(levels) == 1 {
		levels = []time.Duration{0, levels[0], levels[0] + 20*time.Millisecond, levels[0] + 60*time.Millisecond}
	}
	if len(levels) != 4 || levels[1] == 0 {
		return malformed
	}
	f.thresholds = jitter.Thresholds{Low: levels[0], Initial: levels[1], High1: levels[2], High2: levels[3]}
	return f.thresholds.Validate()
}
