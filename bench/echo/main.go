// Command echo measures echo cancellation in simulated rooms, beside speexdsp's.
//
// Usage: go run ./bench/echo [FAR.wav NEAR.wav]
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"isc/internal/media/echo"
	"isc/internal/media/echo/room"
)

var all = echo.Settings{Echo: true, Denoise: true, Gain: true}

func main() {
	log.SetFlags(0)
	far, near, err := voices(os.Args[1:])
	if err != nil {
		log.Fatal(err)
	}
	compare(far, near)
	fmt.Println("\n| Far end | Microphone | STOI | Share of a core |\n|---|---|---|---|")
	report("silent | clean", nil, near, near)
	report("talking | clean", far, near, near)
	report("talking | echo alone", far, room.Rooms[0].Echo(far), nil)
}

// report prints the cost of a call, and how well said survives it.
func report(name string, far, mic, said []float32) {
	start := time.Now()
	sent := room.Room{}.Call(all, far, mic)
	share := time.Since(start).Seconds() * echo.Rate / room.Length
	score := "-"
	if said != nil {
		score = fmt.Sprintf("%.4f", room.Score(said, sent).STOI)
	}
	fmt.Printf("| %s | %s | %.2f%% |\n", name, score, 100*share)
}

func voices(paths []string) (far, near []float32, err error) {
	switch len(paths) {
	case 0:
		return room.Voices()
	case 2:
		far, farErr := load(paths[0])
		near, nearErr := load(paths[1])
		return far, near, errors.Join(farErr, nearErr)
	}
	return nil, nil, errors.New("give two recordings, the far talker's and the near talker's, or none")
}

func load(path string) ([]float32, error) {
	recording, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return room.Decode(recording)
}
