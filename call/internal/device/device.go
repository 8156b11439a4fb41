// Package device keeps one microphone, speaker or camera open for as long as it
// is wanted, so that a waiting host costs nothing and a camera's light means that
// somebody can see. It knows nothing of the network.
package device

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"isc/internal/chans"
	"isc/internal/media/audio"
	"isc/internal/media/camera"
)

// None is the name of no device.
const None = "none"

// retryInterval is how often a named sound device that is absent is tried again.
const retryInterval = 2 * time.Second

// Config says how to open a kind of device.
type Config struct {
	// Wanted reports whether the device of that name should be open now. Any goroutine may call it.
	Wanted func(name string) bool
	// Open calls takeOver, which closes the device in use, as late as it can and
	// before it succeeds. The context ends if the device stops being wanted.
	Open func(ctx context.Context, name string, takeOver func()) (io.Closer, error)
	// Changed, if set, is told after each change whether a device is open.
	Changed func(open bool)
	// Failed is told what goes wrong, and is given an [audio.Recovered] when an absent device has come.
	Failed func(error)
}

// A Device is a choice of device, and whichever is open. Opening one can take
// seconds, so Run does it, and the other methods never wait.
type Device struct {
	config Config
	wake   chans.Signal

	mu sync.Mutex
	// Each choice is a new pointer, so that choosing the same name again reopens it.
	choice *string
	// opening is the name last given to Open, and abandon ends that attempt.
	opening string
	abandon context.CancelFunc

	// Only Run's goroutine touches these. current is the choice last acted on, or
	// nil while none is wanted, and inUse is nil unless it opened.
	current *string
	inUse   io.Closer
	// retry fires when an absent device is due another try, and is otherwise nil.
	retry <-chan time.Time
}

// New returns a device with a first choice.
func New(name string, config Config) *Device {
	d := &Device{config: config, wake: chans.NewSignal(), abandon: func() {}}
	d.Choose(name)
	return d
}

// Choose changes to another device. An empty name means none, and "default" the system's choice.
func (d *Device) Choose(name string) {
	switch name {
	case "":
		name = None
	case "default":
		name = ""
	}
	d.mu.Lock()
	d.choice = &name
	d.mu.Unlock()
	d.Refresh()
}

// Refresh asks Config.Wanted again.
func (d *Device) Refresh() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if *d.choice != d.opening || !d.config.Wanted(d.opening) {
		d.abandon()
	}
	d.wake.Raise()
}

// Run opens and closes the device until ctx is done. One that fails is reported
// once, and tried again when it is next chosen or wanted. A named sound device
// that is absent, such as a headset that is switched off, is taken up when it comes.
func (d *Device) Run(ctx context.Context) {
	defer d.close()
	for {
		select {
		case <-d.wake:
			d.follow(ctx)
		case <-d.retry:
			d.tryAgain(ctx)
		case <-ctx.Done():
			return
		}
	}
}

func (d *Device) follow(ctx context.Context) {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	d.mu.Lock()
	choice := d.choice
	d.opening, d.abandon = *choice, abandon
	d.mu.Unlock()
	if !d.config.Wanted(*choice) {
		choice = nil
	}
	switch choice {
	case d.current:
		return
	case nil:
		d.close()
	default:
		d.swap(ctx, choice)
	}
	if d.config.Changed != nil {
		d.config.Changed(d.inUse != nil)
	}
}

// tryAgain opens the current choice if it has come. Its absence has been reported already.
func (d *Device) tryAgain(ctx context.Context) {
	opened, err := d.config.Open(ctx, *d.current, func() {})
	if err != nil {
		d.retry = time.After(retryInterval)
		return
	}
	d.inUse, d.retry = opened, nil
	d.config.Failed(audio.Recovered(fmt.Sprintf("%q is available; now using it", *d.current)))
	if d.config.Changed != nil {
		d.config.Changed(true)
	}
}

func (d *Device) close() {
	if d.inUse != nil {
		if err := d.inUse.Close(); err != nil {
			d.config.Failed(err)
		}
	}
	d.current, d.inUse, d.retry = nil, nil, nil
}

// swap moves to a new choice, or else back to the one that was working.
func (d *Device) swap(ctx context.Context, choice *string) {
	previous, worked := d.current, d.inUse != nil
	if !worked || *previous == *choice { // A pipe cannot have two readers.
		d.close()
	}
	opened, err := d.config.Open(ctx, *choice, d.close)
	if errors.Is(err, camera.ErrBusy) && d.inUse != nil { // We may hold it ourselves, under another name.
		d.close()
		opened, err = d.config.Open(ctx, *choice, d.close)
	}
	switch {
	case err == nil:
		d.current, d.inUse = choice, opened
	case errors.Is(err, context.Canceled):
	case worked:
		d.config.Failed(err)
		d.mu.Lock()
		if d.choice == choice { // The user has not chosen again.
			d.choice = previous
		}
		d.mu.Unlock()
		d.Refresh()
	case errors.Is(err, audio.ErrAbsent):
		d.config.Failed(fmt.Errorf("%w; it will be used if it appears", err))
		d.current, d.retry = choice, time.After(retryInterval)
	default:
		d.config.Failed(err)
		d.current = choice
	}
}
