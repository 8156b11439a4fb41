package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"isc/internal/media/echo/room"
)

const ms = time.Millisecond

// compare prints the canceller beside speexdsp at several sizes, then the size
// that does best in its worst room again with the clocks in step.
func compare(far, near []float32) {
	fmt.Print("Each room shows echo down / STOI of the interrupter.\n\n| Canceller |")
	for _, r := range room.Rooms {
		fmt.Printf(" %v late, %v reverberation, %+.0f ppm |", r.Delay, r.Reverb, r.Drift)
	}
	fmt.Println(" Clean STOI, far end silent | Far end talking | Delay |\n" + strings.Repeat("|---", len(room.Rooms)+4) + "|")
	row := func(name string, delay time.Duration, rooms []room.Room, call func(room.Room, []float32, []float32) []float32) float64 {
		worst := math.Inf(1)
		fmt.Printf("| %s |", name)
		for _, r := range rooms {
			got := r.Try(far, near, func(mic []float32) []float32 { return call(r, far, mic) })
			fmt.Printf(" %.1f dB / %.3f |", got.Down, got.STOI)
			worst = min(worst, got.Down)
		}
		for _, played := range [][]float32{make([]float32, len(far)), far} {
			fmt.Printf(" %.4f |", room.Score(near, call(room.Room{}, played, near)).STOI)
		}
		fmt.Printf(" %v |\n", delay)
		return worst
	}
	peer := func(s speexdsp, note string, rooms []room.Room) float64 {
		return row(s.String()+note, s.delay(), rooms, func(_ room.Room, far, mic []float32) []float32 { return s.call(far, mic) })
	}

	row("none", 0, room.Rooms, func(_ room.Room, _, mic []float32) []float32 { return mic })
	row("isc", 2*ms, room.Rooms, func(r room.Room, far, mic []float32) []float32 { return r.Call(all, far, mic) })
	best, most := speexdsp{}, math.Inf(-1)
	for _, frame := range []time.Duration{5 * ms / 2, 10 * ms, 20 * ms} {
		for _, tail := range []time.Duration{250 * ms, 400 * ms, 650 * ms} {
			s := speexdsp{frame, tail}
			if down := peer(s, "", room.Rooms); down > most {
				best, most = s, down
			}
		}
	}
	steady := slices.Clone(room.Rooms)
	for i := range steady {
		steady[i].Drift = 0
	}
	peer(best, " (its best), drift removed", steady)
}
