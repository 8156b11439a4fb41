package call

import (
	"errors"
	"io"
	"sync/atomic"

	"isc/internal/media/audio"
	"isc/internal/media/camera"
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
	// open calls takeOver, which closes the device in use, as late as it can
	// and before it succeeds.
	open    func(spec string, takeOver func()) (io.Closer, error)
	working func(self *Member, working bool) // may be nil

	// Only keep's goroutine uses these.
	current *string   // the choice last acted on; nil while none is wanted
	inUse   io.Closer // nil unless current opened
}

// errUnwanted means that the user changed their mind while a device was opening.
var errUnwanted = errors.New("the device is no longer wanted")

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
		open: func(spec string, takeOver func()) (io.Closer, error) {
			takeOver()
			return hardware.Mic(spec, c.capture, c.warn)
		},
		working: func(self *Member, working bool) { self.Mic = working },
	}
	// A file stays open once it has been started, or each guest would overwrite the last.
	recording := false
	c.speaker = device{
		changed: newSignal(),
		wanted:  func(v *view, _ string) bool { return v.live(Voice) || recording },
		open: func(spec string, takeOver func()) (io.Closer, error) {
			takeOver()
			recording = audio.IsRecording(spec)
			return hardware.Speaker(spec, c.render, c.warn)
		},
	}
	c.camera = device{
		changed: newSignal(),
		wanted:  func(v *view, spec string) bool { return v.live(Video) && spec != none },
		open:    func(spec string, takeOver func()) (io.Closer, error) { return c.film(hardware.Camera, spec, takeOver) },
		// Only film switches it on, since a camera that opened may have stopped since.
		working: func(self *Member, working bool) { self.Camera = self.Camera && working },
	}
	for d, spec := range map[*device]string{&c.mic: c.options.Mic, &c.speaker: c.options.Speaker, &c.camera: c.options.Camera} {
		d.choose(spec)
		c.running.Go(func() { c.keep(d) })
	}
}

// keep opens and closes a device as the roster and the user's choice change. One
// that fails is named once, and tried again when it is next chosen or switched on.
func (c *Call) keep(d *device) {
	defer c.shut(d)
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
		switch choice {
		case d.current:
			continue
		case nil:
			c.shut(d)
		default:
			c.change(d, choice)
		}
		if d.working != nil {
			c.update(func() { d.working(&c.self, d.inUse != nil) })
		}
	}
}

func (c *Call) shut(d *device) {
	if d.inUse != nil {
		c.check(d.inUse.Close())
	}
	d.current, d.inUse = nil, nil
}

// change moves a device to a new choice, or else back to the one that was working.
func (c *Call) change(d *device, choice *string) {
	previous, worked := d.current, d.inUse != nil
	takeOver := func() { c.shut(d) }
	if !worked || *previous == *choice { // a pipe cannot have two readers
		takeOver()
	}
	opened, err := d.open(*choice, takeOver)
	if errors.Is(err, camera.ErrBusy) && d.inUse != nil { // perhaps with us, under another name
		takeOver()
		opened, err = d.open(*choice, takeOver)
	}
	switch {
	case errors.Is(err, errUnwanted):
	case c.check(err):
		d.current, d.inUse = choice, opened
	case worked:
		d.choice.CompareAndSwap(choice, previous) // unless the user has chosen again
		d.changed.raise()
	default:
		d.current = choice
	}
}
