// Package mirror lets users see their own picture and hear their own microphone, with no call.
//
// One goroutine opens the sound devices and another reads the camera, since
// either can take seconds. Mirror.mu guards only the problems.
package mirror

import (
	"context"
	"errors"
	"image"
	"io"
	"sync"

	"isc/internal/chans"
	"isc/internal/media/audio"
	"isc/internal/media/camera"
	"isc/internal/media/picture"
)

// Devices are named as for a call. An empty name or "default" is the system's choice, and "none" is none.
type Devices struct{ Mic, Speaker, Camera string }

// Status is what there is to show beside the picture.
type Status struct {
	Phase Phase
	Level float64 // It is the microphone's recent peak, from 0 to 1.
	Problems
}

// Problems hold what is wrong with each device, or nil.
type Problems struct{ Mic, Speaker, Camera error }

// A Mirror has the devices open.
type Mirror struct {
	picture picture.Latest
	changed chans.Signal
	sound   playback
	stop    context.CancelFunc
	workers sync.WaitGroup

	mu       sync.Mutex
	problems Problems
}

// Open starts to open the devices. One that fails leaves the others working.
func Open(devices Devices) *Mirror {
	ctx, stop := context.WithCancel(context.Background())
	m := &Mirror{changed: chans.NewSignal(), stop: stop}
	m.workers.Go(func() { m.runSound(ctx, devices) })
	m.workers.Go(func() {
		m.note(&m.problems.Camera, m.runCamera(ctx, devices.Camera))
		m.picture.Clear()
	})
	return m
}

// Close closes the devices.
func (m *Mirror) Close() {
	m.stop()
	m.workers.Wait()
}

// Changed signals a new picture.
func (m *Mirror) Changed() <-chan struct{} { return m.changed }

// Picture shows view the newest picture, and reports whether there is one.
func (m *Mirror) Picture(view func(*image.YCbCr)) bool { return m.picture.View(view) }

// Status returns the state of the sound and the devices.
func (m *Mirror) Status() Status {
	phase, level := m.sound.state()
	m.mu.Lock()
	defer m.mu.Unlock()
	return Status{phase, level, m.problems}
}

func (m *Mirror) note(problem *error, err error) {
	if errors.As(err, new(audio.Recovered)) {
		err = nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	*problem = err
}

func (m *Mirror) runSound(ctx context.Context, devices Devices) {
	mic, err := open("--mic", devices.Mic, func(spec string) (io.Closer, error) {
		return audio.OpenMic(spec, m.sound.record, func(err error) { m.note(&m.problems.Mic, err) })
	})
	if err != nil {
		m.note(&m.problems.Mic, err)
		return // There is nothing for a speaker to play.
	}
	defer mic.Close()
	speaker, err := open("--speaker", devices.Speaker, func(spec string) (io.Closer, error) {
		return audio.OpenSpeaker(spec, m.sound.play, func(err error) { m.note(&m.problems.Speaker, err) })
	})
	if err != nil {
		m.note(&m.problems.Speaker, err)
	} else {
		defer speaker.Close()
		m.sound.start()
	}
	<-ctx.Done()
}

func (m *Mirror) runCamera(ctx context.Context, name string) error {
	source, err := open("--camera", name, camera.Open)
	if err != nil {
		return err
	}
	closeSource := sync.OnceFunc(func() { source.Close() })
	defer closeSource()
	defer context.AfterFunc(ctx, closeSource)()
	for {
		pic, err := source.Next()
		if err != nil {
			return err
		}
		m.picture.Store(pic)
		m.changed.Raise()
	}
}

// open opens the device that a flag names.
func open[Device any](flag, name string, opener func(spec string) (Device, error)) (none Device, _ error) {
	switch name {
	case "none":
		return none, errors.New("switched off; give " + flag + " a name from 'isc devices'")
	case "default":
		name = ""
	}
	return opener(name)
}
