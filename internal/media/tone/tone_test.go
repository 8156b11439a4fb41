package tone

import (
	"bytes"
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// mixAll plays a tone over a constant level, in blocks of 10 ms.
func mixAll(t *testing.T, tone Tone, level int16) (sound []int16) {
	var p Player
	p.Play(tone)
	for p.Playing() {
		block := slices.Repeat([]int16{level}, 480)
		if finished := p.Mix(block); finished == p.Playing() {
			t.Fatalf("Mix and Playing both returned %v", finished)
		}
		sound = append(sound, block...)
	}
	if block := []int16{level}; p.Mix(block) || block[0] != level {
		t.Error("an idle player was not idle")
	}
	return sound
}

func TestTonesAreShortAndSoft(t *testing.T) {
	for tone, want := range map[Tone][2]int{Ring: {1800, 2200}, Join: {200, 499}, Leave: {200, 499}} {
		sound := mixAll(t, tone, 0)
		if ms := len(sound) / 48; ms < want[0] || ms > want[1] {
			t.Errorf("tone %d lasts %d ms, want within %v", tone, ms, want)
		}
		if peak := slices.Max(sound); peak < 2000 || peak > math.MaxInt16/4 {
			t.Errorf("tone %d peaks at %d", tone, peak)
		}
		if sound[0] != 0 || sound[len(sound)-1] != 0 {
			t.Errorf("tone %d starts or ends with a click", tone)
		}
	}
}

func TestMixAddsAndSaturates(t *testing.T) {
	alone := mixAll(t, Join, 0)
	for _, level := range []int16{100, 32000, -32000} {
		for i, got := range mixAll(t, Join, level) {
			if want := min(max(int(level)+int(alone[i]), math.MinInt16), math.MaxInt16); int(got) != want {
				t.Fatalf("over %d, sample %d is %d, want %d", level, i, got, want)
			}
		}
	}
}

func TestConcurrentMixersSeeOneEnd(t *testing.T) {
	var p Player
	var ends atomic.Int32
	var mixers sync.WaitGroup
	p.Play(Ring)
	for range 4 {
		mixers.Go(func() {
			for range 200 {
				if p.Mix(make([]int16, 480)) {
					ends.Add(1)
				}
			}
		})
	}
	mixers.Wait()
	if ends.Load() != 1 {
		t.Errorf("the tone ended %d times", ends.Load())
	}
}

func TestSoundPlaysTheWholeToneOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "heard.wav")
		if err := Sound(t.Context(), path, Leave); err != nil {
			t.Fatal(err)
		}
		heard, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if rest, ok := bytes.CutPrefix(heard[44:], pcm[Leave]); !ok || len(bytes.Trim(rest, "\x00")) > 0 {
			t.Error("the recording is not the tone followed by silence")
		}
		if Sound(t.Context(), filepath.Join(path, "no.wav"), Leave) == nil {
			t.Error("a speaker that cannot be opened gave no error")
		}
	})
}

func TestSoundStopsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		start := time.Now()
		if err := Sound(ctx, "none", Ring); err != nil || time.Since(start) != time.Second {
			t.Errorf("Sound returned %v after %v", err, time.Since(start))
		}
	})
}
