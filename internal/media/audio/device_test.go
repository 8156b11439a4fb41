package audio

import (
	"io"
	"slices"
	"sync"
	"testing"
	"time"

	"isc/internal/testing/testenv"
)

func play(t *testing.T, spec string, warn func(error)) {
	t.Helper()
	out, err := OpenSpeaker(spec, tone, warn)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { out.Close() })
}

func TestDevicesOfAnyFormat(t *testing.T) {
	testenv.Pulse(t)
	for name, format := range map[string][2]string{"headset": {"16000", "1"}, "card": {"44100", "2"}} {
		testenv.PulseLoop(t, name, format[0], format[1])
		mics, speakers, err := Devices()
		named := func(d Device) bool { return d.Name == name }
		if err != nil || !slices.ContainsFunc(mics, named) || !slices.ContainsFunc(speakers, named) {
			t.Fatalf("%s is not listed: %v", name, err)
		}
		t.Run(name, func(t *testing.T) {
			play(t, name, func(err error) { t.Log(err) })
			hear(t, name, func(err error) { t.Log(err) })(30)
		})
	}
	_, err := OpenSpeaker("gramophone", nil, nil)
	wantError(t, err, "isc devices")
	_, err = OpenMic("missing.wav", nil, nil)
	wantError(t, err, "check the path")
}

func TestOpeningAtOnceAndClosingTwice(t *testing.T) {
	testenv.Pulse(t)
	testenv.PulseLoop(t, "card", "48000", "2")
	var group sync.WaitGroup
	for _, open := range slices.Repeat([]func(string, func([]int16), func(error)) (io.Closer, error){OpenMic, OpenSpeaker}, 4) {
		group.Go(func() {
			device, err := open("", tone, func(error) {})
			if err != nil {
				t.Error(err)
				return
			}
			device.Close()
			device.Close()
		})
	}
	group.Wait()
}

func TestUnpluggedDeviceGivesWayToTheDefault(t *testing.T) {
	testenv.Pulse(t)
	testenv.PulseLoop(t, "builtin", "48000", "2")
	unplug := testenv.PulseLoop(t, "headset", "48000", "1")
	warnings := make(chan error, 64)
	warn := func(err error) { warnings <- err }
	play(t, "headset", warn)
	wait := hear(t, "headset", warn)
	wait(10)
	unplug()
	for range 2 {
		select {
		case err := <-warnings:
			wantError(t, err, "now using the default")
		case <-time.After(30 * time.Second):
			t.Fatal("the loss went unnoticed")
		}
	}
	wait(10)
}

func TestSoundSystemWithoutDevices(t *testing.T) {
	testenv.Pulse(t)
	_, _, err := Devices()
	wantError(t, err, "no sound device")
	_, err = OpenSpeaker("", nil, nil)
	wantError(t, err, "no sound device")
}

func TestOnlyAMicrophoneThatNeverSoundsIsWarnedOf(t *testing.T) {
	for first, want := range []int{1, 0} {
		warnings, blocks := 0, 0
		c := newCapture(func([]int16) { blocks++ }, func(error) { warnings++ })
		c.exchange([]int16{int16(first)})
		for range 3 * zerosLimit {
			c.exchange(make([]int16, blockSamples))
			c.service()
		}
		if warnings != want || blocks != 3*zerosLimit {
			t.Errorf("first sample %d: %d warnings, %d blocks", first, warnings, blocks)
		}
	}
}

func TestPlaybackSuitsAnyPeriod(t *testing.T) {
	for _, period := range []int{120, 441, 480, 1024, 4096} {
		p := newPlayback(func(block []int16) {
			for i := range block {
				block[i] = 1
			}
		})
		samples := make([]int16, period)
		for call := range 1000 {
			if p.exchange(samples) {
				p.service()
			}
			if call > 0 && slices.Contains(samples, 0) {
				t.Fatalf("period %d: a gap in call %d", period, call)
			}
		}
		if held := p.ring.len(); held >= max(period, minReserve)+blockSamples {
			t.Errorf("period %d: %d samples of delay", period, held)
		}
	}
}
