package echo_test

import (
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"isc/internal/media/echo"
	"isc/internal/media/echo/room"
	"isc/internal/testing/testenv"
)

const second = echo.Rate

var (
	all    = echo.Settings{Echo: true, Denoise: true, Gain: true}
	spoken = sync.OnceValues(func() ([2][]float32, error) {
		far, near, err := room.Voices()
		return [2][]float32{far, near}, err
	})
)

func voices(t *testing.T) (far, near []float32) {
	t.Helper()
	t.Parallel()
	testenv.Programs(t, "espeak-ng", "ffmpeg")
	v, err := spoken()
	if err != nil {
		t.Fatal(err)
	}
	return v[0], v[1]
}

func atLeast(t *testing.T, what string, got, want float64) {
	t.Helper()
	t.Logf("%s: %.3f", what, got)
	if got < want || math.IsNaN(got) {
		t.Errorf("%s: want at least %v", what, want)
	}
}

// The first room is the easiest, and the tests below use it.
func TestRooms(t *testing.T) {
	far, near := voices(t)
	for _, r := range room.Rooms[1:] {
		t.Run(r.Delay.String(), func(t *testing.T) {
			t.Parallel()
			got := r.Try(far, near, func(mic []float32) []float32 { return r.Call(all, far, mic) })
			atLeast(t, "dB down", got.Down, 25)
			atLeast(t, "STOI", got.STOI, max(0.93, got.Before))
		})
	}
}

func TestHeadphonesLeaveTheVoiceAlone(t *testing.T) {
	far, near := voices(t)
	near = near[:5*second]
	atLeast(t, "STOI", room.Score(near, room.Room{}.Call(all, far, near)).STOI, 0.997)
}

func TestSwitchedOffOnlyDelays(t *testing.T) {
	far, _ := voices(t)
	r := room.Rooms[0]
	mic := r.Echo(far[:second])
	for i, v := range r.Call(echo.Settings{}, far, mic)[second/500:] {
		if v != float32(int16(mic[i])) {
			t.Fatalf("sample %d is %v, want %v", i, v, mic[i])
		}
	}
}

func TestRecoversWhenTheEchoChanges(t *testing.T) {
	far, _ := voices(t)
	desk := room.Rooms[0]
	after := desk.Echo(far[:6*second])[2*second:]
	changed := func(change func(*room.Room)) room.Room { r := desk; change(&r); return r }
	for name, before := range map[string]room.Room{
		"headphones unplugged": changed(func(r *room.Room) { r.Gain = 0 }),
		"volume raised":        changed(func(r *room.Room) { r.Gain /= 8 }),
		"louder device":        changed(func(r *room.Room) { r.Gain /= 8; r.Delay *= 5 }),
		"other device":         changed(func(r *room.Room) { r.Delay += 70 * time.Millisecond }),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			mic := slices.Concat(before.Echo(far[:2*second]), after)
			sent := desk.Call(all, far, mic)
			atLeast(t, "dB down", room.Level(mic[5*second:])-room.Level(sent[5*second:]), 25)
		})
	}
}

func TestDistortingLoudspeaker(t *testing.T) {
	far, _ := voices(t)
	driven := make([]float32, 5*second)
	for i := range driven {
		driven[i] = float32(10000 * math.Tanh(float64(far[i])/10000))
	}
	mic := room.Rooms[0].Echo(driven)
	sent := room.Rooms[0].Call(all, far, mic)
	atLeast(t, "dB down", room.Level(mic[3*second:])-room.Level(sent[3*second:]), 25)
}

// Each side's microphone hears its speaker at 1.5 times the level, 40 ms late.
func TestNoHowl(t *testing.T) {
	far, _ := voices(t)
	const length, lag = 5 * second, 4 * echo.Block
	ending := func(s echo.Settings) float64 {
		sides := [2]*echo.Processor{echo.New(s), echo.New(s)}
		defer sides[0].Close()
		defer sides[1].Close()
		said := [2][]float32{slices.Concat(far[:2*second], make([]float32, length)), make([]float32, length)}
		sent := [2][]float32{make([]float32, length+2*lag), make([]float32, length+2*lag)}
		for at := 0; at < length; at += echo.Block {
			for me, p := range sides {
				var played, mic [echo.Block]int16
				for i := range mic {
					played[i] = int16(sent[1-me][at+lag+i])
					mic[i] = int16(max(-32768, min(32767, said[me][at+i]+1.5*sent[1-me][at+i])))
				}
				p.Played(played[:])
				p.Clean(mic[:])
				for i, v := range mic {
					sent[me][at+2*lag+i] = float32(v)
				}
			}
		}
		return room.Level(sent[0][3*second:])
	}
	atLeast(t, "unprocessed howl, dBFS", ending(echo.Settings{}), -10)
	atLeast(t, "processed, dB below full scale", -ending(all), 60)
}

func TestDenoise(t *testing.T) {
	_, near := voices(t)
	mic := room.Room{Noise: 300}.Echo(make([]float32, 8*second))
	for i, v := range near[:4*second] {
		mic[4*second+i] += v
	}
	sent := room.Room{}.Call(all, nil, mic)
	atLeast(t, "dB down", room.Level(mic[3*second:4*second])-room.Level(sent[3*second:4*second]), 10)
	said := near[:4*second]
	atLeast(t, "change in STOI", room.Score(said, sent[4*second:]).STOI-room.Score(said, mic[4*second:]).STOI, -0.01)
}

func TestGain(t *testing.T) {
	_, near := voices(t)
	near = near[:6*second]
	for _, c := range []struct{ by, change float64 }{{-15, 9}, {0, 0}} {
		mic := room.Scale(near, c.by)
		sent := room.Room{}.Call(all, nil, mic)
		change := room.Level(sent[4*second:]) - room.Level(mic[4*second:])
		t.Log(change)
		if math.Abs(change-c.change) > 4 {
			t.Errorf("speech at %+v dB changed by %.1f dB, want about %v", c.by, change, c.change)
		}
		atLeast(t, "STOI", room.Score(near, sent).STOI, 0.995)
	}
}

func TestConcurrentUseAndClose(t *testing.T) {
	p := echo.New(all)
	var wg sync.WaitGroup
	for _, use := range []func(int){
		func(i int) { p.Played(slices.Repeat([]int16{999}, 4*i)) },
		func(i int) { p.Clean(make([]int16, echo.Block-i%2)) },
		func(i int) { p.Set(echo.Settings{Echo: i%2 == 0}) },
	} {
		wg.Go(func() {
			for i := range 200 {
				use(i)
			}
		})
	}
	wg.Wait()
	p.Close()
	p.Close()
	block := slices.Repeat([]int16{7}, echo.Block)
	p.Clean(block)
	if block[0] != 7 {
		t.Error("a closed processor changed a block")
	}
}

func TestNoAllocation(t *testing.T) {
	p := echo.New(all)
	defer p.Close()
	loud, mic := slices.Repeat([]int16{999}, echo.Block), make([]int16, echo.Block)
	if n := testing.AllocsPerRun(20, func() { p.Played(loud); p.Clean(mic) }); n != 0 {
		t.Errorf("%v allocations per block", n)
	}
}
