package call

import (
	"io"

	"isc/internal/audio"
	"isc/internal/camera"
)

// none is the name of no device.
const none = "none"

// Hardware opens devices. A nil field stands for the real thing.
type Hardware struct {
	Mic, Speaker func(spec string, block func([]int16), warn func(error)) (io.Closer, error)
	Camera       func(spec string) (camera.Source, error)
}

// A device is open only while it is wanted, so that a waiting host costs nothing
// and a camera's light means that somebody can see. Each has a goroutine of its
// own, because opening one can take seconds.
type device struct {
	changed signal
	wanted  func(*view) (spec string, ok bool)
	open    func(spec string) (io.Closer, error)
	working func(self *Member, working bool) // may be nil
}

func (c *Call) startDevices() {
	hardware := c.options.Hardware
	if hardware.Mic == nil {
		hardware.Mic = audio.OpenMic
	}
	if hardware.Speaker == nil {
		hardware.Speaker = audio.OpenSpeaker
	}
	if hardware.Camera == nil {
		hardware.Camera = camera.Open
	}
	c.mic = device{
		wanted:  func(v *view) (string, bool) { return c.options.Mic, v.live(Voice) && c.options.Mic != none },
		open:    func(spec string) (io.Closer, error) { return hardware.Mic(spec, c.voice.Capture, c.warn) },
		working: func(self *Member, working bool) { self.Mic = working },
	}
	// A file stays open once it has been started, or each guest would overwrite the last.
	recording := false
	c.speaker = device{
		wanted: func(v *view) (string, bool) { return c.options.Speaker, v.live(Voice) || recording },
		open: func(spec string) (io.Closer, error) {
			recording = audio.IsRecording(spec)
			return hardware.Speaker(spec, c.voice.Render, c.warn)
		},
	}
	c.camera = device{
		wanted:  func(v *view) (string, bool) { return c.options.Camera, v.live(Video) && c.options.Camera != none },
		open:    func(spec string) (io.Closer, error) { return c.film(hardware.Camera, spec) },
		working: func(self *Member, working bool) { self.Camera = working },
	}
	for _, d := range []*device{&c.mic, &c.speaker, &c.camera} {
		d.changed = newSignal()
	}
	for _, d := range []*device{&c.mic, &c.speaker, &c.camera} {
		c.running.Go(func() { c.keep(d) })
	}
}

// keep opens and closes a device as the roster changes. One that fails is named
// once, and tried again when it is next switched on.
func (c *Call) keep(d *device) {
	var open io.Closer
	for current, on := "", false; c.ctx.Err() == nil; {
		select {
		case <-d.changed:
		case <-c.ctx.Done():
		}
		spec, wanted := d.wanted(c.view.Load())
		wanted = wanted && c.ctx.Err() == nil
		if wanted == on && (spec == current || !on) {
			continue
		}
		if open != nil {
			if err := open.Close(); err != nil {
				c.warn(err)
			}
		}
		if current, on, open = spec, wanted, nil; on {
			var err error
			if open, err = d.open(spec); err != nil {
				open = nil
				c.warn(err)
			}
		}
		if d.working != nil {
			c.update(func() { d.working(&c.self, open != nil) })
		}
	}
	if open != nil {
		open.Close()
	}
}
