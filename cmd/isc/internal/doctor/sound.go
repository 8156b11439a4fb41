package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/charmbracelet/x/ansi"

	"isc/internal/media/audio"
)

const (
	sampleRate = 48000
	listenTime = 3 * time.Second
	toneTime   = time.Second
	tonePitch  = 440 // Hz
	meterFloor = -60 // dB below full scale
	meterWidth = 24
)

func (o Options) microphone(ctx context.Context) (string, error) {
	if o.Mic == none {
		return "", errNone
	}
	var recent, blocks atomic.Int32
	listen := func(block []int16) {
		blocks.Add(1)
		recent.Store(max(recent.Load(), int32(slices.Max(block)), -int32(slices.Min(block))))
	}
	var peak int32
	err := use(ctx, audio.OpenMic, o.Mic, listen, listenTime, func() {
		level := recent.Swap(0)
		peak = max(peak, level)
		o.status("Microphone", "say something "+meter(level))
	})
	o.clearStatus()
	mics, _, _ := audio.Devices() // The list only supplies the default's name.
	name := deviceName(o.Mic, mics)
	switch {
	case err != nil:
		return "", err
	case blocks.Load() == 0:
		return "", fmt.Errorf("%s delivers nothing; reconnect it, or give --mic another from `isc devices`", name)
	case decibels(peak) < meterFloor:
		return "", fmt.Errorf("%s is silent; unmute it and raise its level, or give --mic another from `isc devices`", name)
	case peak >= math.MaxInt16:
		return "", fmt.Errorf("%s is so loud that it distorts; lower its level in the system's sound settings", name)
	}
	return fmt.Sprintf("%s, peak %.0f dB", name, decibels(peak)), nil
}

func (o Options) speaker(ctx context.Context) (string, error) {
	if o.Speaker == none {
		return "", errNone
	}
	if audio.IsRecording(o.Speaker) {
		return "", skipped("it is a file, which a tone would replace")
	}
	var played atomic.Int64
	render := func(block []int16) { tone(block, played.Add(int64(len(block)))-int64(len(block))) }
	const drain = 300 * time.Millisecond
	err := use(ctx, audio.OpenSpeaker, o.Speaker, render, toneTime+drain, func() { o.status("Speaker", "playing a tone") })
	o.clearStatus()
	if err != nil {
		return "", err
	}
	if played.Load() == 0 {
		return "", errors.New("the speaker takes no sound; reconnect it, or give --speaker another from `isc devices`")
	}
	_, speakers, _ := audio.Devices() // The list only supplies the default's name.
	return deviceName(o.Speaker, speakers) + " played a tone (unheard? try --speaker)", nil
}

type opener func(spec string, block func([]int16), warn func(error)) (io.Closer, error)

// use keeps a device open for a while, and calls tick ten times a second.
func use(ctx context.Context, open opener, spec string, block func([]int16), span time.Duration, tick func()) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	device, err := open(orDefault(spec), block, fail)
	if err != nil {
		return err
	}
	defer device.Close()
	const interval = 100 * time.Millisecond
	for range span / interval {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(interval):
			tick()
		}
	}
	return nil
}

func orDefault(spec string) string {
	if spec == "default" {
		return ""
	}
	return spec
}

func deviceName(spec string, devices []audio.Device) string {
	name := "the default device"
	if i := slices.IndexFunc(devices, func(d audio.Device) bool { return d.Default }); i >= 0 {
		name = devices[i].Name
	}
	return cmp.Or(orDefault(spec), name)
}

// tone fills block from a sample on. The tone swells and fades, so that it does not click.
func tone(block []int16, from int64) {
	for i := range block {
		t := float64(from+int64(i)) / sampleRate
		swell := math.Sin(math.Pi * min(t/toneTime.Seconds(), 1))
		block[i] = int16(math.MaxInt16 / 5 * swell * math.Sin(2*math.Pi*tonePitch*t))
	}
}

func decibels(level int32) float64 { return 20 * math.Log10(float64(max(level, 1))/math.MaxInt16) }

func meter(level int32) string {
	lit := min(max(int(meterWidth*(1-decibels(level)/meterFloor)), 0), meterWidth)
	return fmt.Sprintf("[%-*s] %3.0f dB", meterWidth, strings.Repeat("#", lit), decibels(level))
}

// status shows a line that the next one replaces.
func (o Options) status(name, text string) {
	if o.Terminal {
		fmt.Fprintf(o.Out, "\r"+rowFormat, "", name, text)
	}
}

func (o Options) clearStatus() {
	if o.Terminal {
		fmt.Fprint(o.Out, "\r"+ansi.EraseEntireLine)
	}
}
