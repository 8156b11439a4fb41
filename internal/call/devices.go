package call

import (
	"io"
	"sync/atomic"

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

func (h Hardware) orReal() Hardware {
	if h.Mic == nil {
		h.Mic = audio.OpenMic
	}
	if h.Speaker == nil {
		h.Speaker = audio.OpenSpeaker
	}
	if h.Camera == nil {
		h.Camera = camera.Open
	}
	return h
}

// A device is open only while it is wanted, so that a waiting host costs nothing
// and a camera's light means that somebody can see. Each has a goroutine of its
// own, because opening one can take seconds.
type device struct {
	changed signal
	choice  atomic.Pointer[string]
	wanted  func(v *view, spec string) bool
	open    func(spec string) (io.Closer, error)
	working func(self *Member, working bool) // may be nil
}

func (d *device) choose(spec string) {
	if spec == "default" {
		spec = ""
	}
	d.choice.Store(&spec)
	d.changed.raise()
}

func (c *Call) startDevices() {
	hardware := c.options.Hardware.orReal()
	c.mic = device{
		changed: newSignal(),
		wanted:  func(v *view, spec string) bool { return v.live(Voice) && spec != none },
		open:    func(spec string) (io.Closer, error) { return hardware.Mic(spec, c.capture, c.warn) },
		working: func(self *Member, working bool) { self.Mic = working },
	}
	// A file stays open once it has been started, or each guest would overwrite the last.
	recording := false
	c.speaker = device{
		changed: newSignal(),
		wanted:  func(v *view, _ string) bool { return v.live(Voice) || recording },
		open: func(spec string) (io.Closer, error) {
			recording = audio.IsRecording(spec)
			return hardware.Speaker(spec, c.render, c.warn)
		},
	}
	c.camera = device{
		changed: newSignal(),
		wanted:  func(v *view, spec string) bool { return v.live(Video) && spec != none },
		open:    func(spec string) (io.Closer, error) { return c.film(hardware.Camera, spec) },
		working: func(self *Member, working bool) { self.Camera = working },
	}
	for d, spec := range map[*device]string{&c.mic: c.options.Mic, &c.speaker: c.options.Speaker, &c.camera: c.options.Camera} {
		d.choose(spec)
		c.running.Go(func() { c.keep(d) })
	}
}

// keep opens and closes a device as the roster and the user's choice change. One
// that fails is named once, and tried again when it is next chosen or switched on.
func (c *Call) keep(d *device) {
	var current *string // the choice last acted on; nil while none is wanted
	var open io.Closer
	shut := func() {
		if open != nil {
			c.check(open.Close())
		}
		open = nil
	}
	defer shut()
	for {
		select {
		case <-d.changed:
		case <-c.ctx.Done():
			return
		}
		choice := d.choice.Load()
		if !d.wanted(c.view.Load(), *choice) {
			choice = nil
		}
		if choice == current {
			continue
		}
		previous, worked := current, open != nil
		shut()
		if current = choice; choice != nil {
			if opened, err := d.open(*choice); c.check(err) {
				open = opened
			} else if worked { // a mistyped name should not cost the device that was working
				d.choose(*previous)
			}
		}
		if d.working != nil {
			c.update(func() { d.working(&c.self, open != nil) })
		}
	}
}
