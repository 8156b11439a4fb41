package call

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"isc/internal/testing/netsim"
	"isc/internal/testing/testenv"
)

func TestEveryoneIsToldOfARecording(t *testing.T) {
	path := filepath.Join(t.TempDir(), "call.mp4")
	simulate(t, netsim.Conditions{Delay: 10 * time.Millisecond}, func(r *rig) {
		ada := r.host(quiet("Ada"))
		bob := r.join(ada, quiet("Bob"))
		r.check(bob.Do("/record " + strconv.Quote(path)))
		if bob.Do("/record") == nil {
			t.Error("a second recording started")
		}
		time.Sleep(time.Second)
		late := r.join(ada, quiet("Cy"))
		expect(r, late, Recording{Peer: "Bob", On: true})
		r.check(bob.Do("/record off"))
		expect(r, ada, Recording{Peer: "Bob", On: true}, Recording{Peer: "Bob"})
		expect(r, bob, Saved{path})
	})
}

func TestWhatIsHeardInARecording(t *testing.T) {
	testenv.Programs(t, "ffmpeg")
	muted, deaf := lively("Bob"), quiet("Bob")
	muted.Muted = true
	deaf.Hardware.Speaker = func(string, func([]int16), func(error)) (io.Closer, error) { return nil, errors.New("unplugged") }
	for name, c := range map[string]struct {
		other, recorder Options
		audible         bool
	}{
		"own voice":                    {quiet("Ada"), lively("Bob"), true},
		"not while muted":              {quiet("Ada"), muted, false},
		"the others without a speaker": {lively("Ada"), deaf, true},
	} {
		t.Run(name, func(t *testing.T) {
			c.recorder.Record = filepath.Join(t.TempDir(), "call.mp4")
			c.recorder.Camera, c.other.Camera = none, none
			simulate(t, netsim.Conditions{}, func(r *rig) {
				r.join(r.host(c.other), c.recorder)
				time.Sleep(2 * time.Second)
			})
			sound, err := exec.Command("ffmpeg", "-i", c.recorder.Record, "-f", "u8", "-").Output()
			if err != nil || len(sound) < 48000 || slices.Max(sound) > 140 != c.audible {
				t.Errorf("%d samples, up to %d: %v", len(sound), slices.Max(append(sound, 0)), err)
			}
		})
	}
}

func TestARecordingOfNobodyLeavesNoFile(t *testing.T) {
	options := quiet("Ada")
	options.Record = filepath.Join(t.TempDir(), "call.mp4")
	simulate(t, netsim.Conditions{}, func(r *rig) {
		r.host(options)
		time.Sleep(2 * time.Second)
	})
	if _, err := os.Stat(options.Record); err == nil {
		t.Error("a file was left")
	}
}
