//go:build linux

package main

import (
	"bytes"
	"math"
	"testing"
	"time"
)

func TestStamp(t *testing.T) {
	luma := make([]byte, width*height)
	for number := 0; number < 4096; number += 63 {
		stamp(luma, number)
		if got, ok := readStamp(luma); !ok || got != number {
			t.Errorf("stamped %d, read %d, %v", number, got, ok)
		}
	}
	for _, level := range []byte{black, white} {
		if _, ok := readStamp(bytes.Repeat([]byte{level}, len(luma))); ok {
			t.Errorf("a flat picture of level %d is legible", level)
		}
	}
}

func TestScore(t *testing.T) {
	began, count := time.Unix(0, 0), warmUp+fps
	shown := []sighting{{legible: false}, {legible: true, number: count}}
	for number := range count {
		if number < warmUp+10 || number >= warmUp+15 {
			s := sighting{takenAt(began, number).Add(40 * time.Millisecond), true, number, 35}
			shown = append(shown, s, s)
		}
	}
	got, err := score(began, count, shown)
	got.fps, got.freeze = math.Round(got.fps), math.Round(got.freeze)
	if want := (result{fps: 25, delay: 40, delayP95: 40, freeze: 200, psnr: 35, psnrP1: 35, garbled: 2}); got != want {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestASkippedFrameAgesUntilALaterOneIsShown(t *testing.T) {
	began := time.Unix(1, 0)
	shown := []sighting{{at: takenAt(began, warmUp+2), legible: true, number: warmUp + 2}}
	if mean, _ := ages(began, warmUp+3, shown); mean < 33 || mean > 34 {
		t.Errorf("frames that waited 2, 1 and 0 intervals have a mean age of %.1f ms", mean)
	}
}
