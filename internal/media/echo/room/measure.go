package room

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"time"

	"isc/internal/media/echo"
	"isc/internal/media/speex"
	"isc/internal/testing/stoi"
)

const (
	// Length is that of a trial, in samples.
	Length = 11 * echo.Rate

	settled   = 3 * echo.Rate // The echo must be gone by this sample.
	interrupt = 6 * echo.Rate // The near talker starts at this sample.
	ms        = time.Millisecond
)

// Rooms are the standard trials.
var Rooms = []Room{
	{Seed: 1, Delay: 30 * ms, Reverb: 200 * ms, Gain: 0.5, Noise: 10},
	{Seed: 2, Delay: 60 * ms, Reverb: 300 * ms, Gain: 1, Noise: 10, Drift: 200, Burst: 2},
	{Seed: 3, Delay: 100 * ms, Reverb: 500 * ms, Gain: 0.25, Noise: 10, Drift: -50, Burst: 3},
	{Seed: 4, Delay: 150 * ms, Reverb: 400 * ms, Gain: 0.7, Noise: 10, Drift: -200},
}

// Result is the outcome of a trial.
type Result struct {
	Down         float64 // The echo fell by this many dB, from 3 s to 6 s.
	STOI, Before float64 // They score the near talker from then on, with and without processing.
}

// Try plays far throughout, has near interrupt it, and judges what clean makes
// of the microphone's signal.
func (r Room) Try(far, near []float32, clean func(mic []float32) []float32) Result {
	mic := r.Echo(far)
	near = near[:Length-interrupt]
	for i, v := range near {
		mic[interrupt+i] += v
	}
	sent := clean(mic)
	return Result{
		Down:   Level(mic[settled:interrupt]) - Level(sent[settled:interrupt]),
		STOI:   Score(near, sent[interrupt:]).STOI,
		Before: Score(near, mic[interrupt:]).STOI,
	}
}

// Level is the power of x in dBFS.
func Level(x []float32) float64 {
	sum := 1e-3
	for _, v := range x {
		sum += float64(v * v)
	}
	return 10 * math.Log10(sum/float64(len(x))/(1<<30))
}

// Score compares two signals at the call's rate.
func Score(said, heard []float32) stoi.Result {
	down := func(x []float32) []float32 {
		r := speex.NewResampler(echo.Rate, stoi.Rate)
		defer r.Close()
		out := make([]float32, len(x)/(echo.Rate/stoi.Rate))
		r.Convert(out, x)
		return out
	}
	return stoi.Score(down(said), down(heard))
}

// Voices has espeak-ng speak for the far and the near talker.
func Voices() (far, near []float32, err error) {
	far, err = say("en-us", "The ferry leaves at seven, so we should meet by the harbour wall a little before that. "+
		"Bring a warm coat and something to eat, because the crossing takes most of the morning and the shop is shut.")
	if err != nil {
		return nil, nil, err
	}
	near, err = say("en-gb+f3", "Sorry to interrupt, but I checked the timetable yesterday and it has changed for winter. "+
		"There is only one boat now, and it goes just after lunch from the other side of the river.")
	return far, near, err
}

func say(voice, text string) ([]float32, error) {
	wav, err := exec.Command("espeak-ng", "--stdout", "-v", voice, text).Output()
	if err != nil {
		return nil, fmt.Errorf("espeak-ng: %w; install it with scripts/deps test", err)
	}
	return Decode(wav)
}

// Decode has ffmpeg read a recording, and returns Length samples of it at
// −24 dBFS, repeated if need be.
func Decode(recording []byte) ([]float32, error) {
	cmd := exec.Command("ffmpeg", "-v", "error", "-i", "-", "-ac", "1", "-ar", fmt.Sprint(echo.Rate), "-f", "f32le", "-")
	cmd.Stdin = bytes.NewReader(recording)
	raw, err := cmd.Output()
	if err != nil || len(raw) < 4 {
		return nil, fmt.Errorf("ffmpeg decoded no sound (%w); check that it is installed and the file is a WAV", err)
	}
	x := make([]float32, len(raw)/4)
	if _, err := binary.Decode(raw, binary.LittleEndian, x); err != nil {
		return nil, err
	}
	x = slices.Repeat(x, Length/len(x)+1)[:Length]
	return Scale(x, -24-Level(x)), nil
}

// Scale returns a copy of x that is louder by dB.
func Scale(x []float32, dB float64) []float32 {
	out, gain := make([]float32, len(x)), float32(math.Pow(10, dB/20))
	for i, v := range x {
		out[i] = v * gain
	}
	return out
}
