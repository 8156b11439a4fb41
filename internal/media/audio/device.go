package audio

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/gen2brain/malgo"
)

// Device is a microphone or a speaker.
type Device struct {
	Name    string
	Default bool

	id malgo.DeviceID
}

// role is what differs between microphones and speakers.
type role struct {
	noun, flag string
	kind       malgo.DeviceType
	periods    uint32 // The device buffers this many. Spare ones delay only a speaker.
}

var (
	microphone = role{"microphone", "--mic", malgo.Capture, 16}
	speaker    = role{"speaker", "--speaker", malgo.Playback, 3}
)

// backends leaves out miniaudio's null backend, which would pass for a device.
var backends = []malgo.Backend{
	malgo.BackendWasapi, malgo.BackendDsound, malgo.BackendWinmm, malgo.BackendCoreaudio,
	malgo.BackendSndio, malgo.BackendAudio4, malgo.BackendOss,
	malgo.BackendPulseaudio, malgo.BackendAlsa, malgo.BackendJack,
}

// setup serialises opening and closing: done at once, they abort under PulseAudio.
var setup sync.Mutex

var errNoSound = errors.New("there is no sound device; start PipeWire or PulseAudio, or plug a device in")

// Devices lists the microphones and speakers.
func Devices() (mics, speakers []Device, err error) {
	setup.Lock()
	defer setup.Unlock()
	system, err := connect()
	if err != nil {
		return nil, nil, err
	}
	defer disconnect(system)
	mics = slices.DeleteFunc(list(system, microphone), Device.isPlugin)
	speakers = slices.DeleteFunc(list(system, speaker), Device.isPlugin)
	if len(mics)+len(speakers) == 0 {
		return nil, nil, errNoSound
	}
	return mics, speakers, nil
}

func connect() (*malgo.AllocatedContext, error) {
	divertALSA()
	system, err := malgo.InitContext(backends, malgo.ContextConfig{}, nil)
	if err != nil {
		return nil, errNoSound
	}
	return system, nil
}

func disconnect(system *malgo.AllocatedContext) {
	_ = system.Uninit() // It fails only for a nil context.
	system.Free()
}

// list returns the devices for a role, each under a name of its own.
func list(system *malgo.AllocatedContext, r role) []Device {
	infos, err := system.Devices(r.kind)
	if err != nil {
		return nil
	}
	var devices []Device
	seen := map[string]int{}
	for _, info := range infos {
		device := Device{Name: info.Name(), Default: info.IsDefault != 0, id: info.ID}
		if device.systemName() == "null" { // ALSA's null device has no clock.
			continue
		}
		seen[info.Name()]++
		if seen[info.Name()] > 1 {
			device.Name = fmt.Sprintf("%s (%d)", info.Name(), seen[info.Name()])
		}
		devices = append(devices, device)
	}
	return devices
}

// systemName is what PulseAudio or ALSA calls the device.
func (d Device) systemName() string {
	name, _, _ := bytes.Cut(d.id[:], []byte{0})
	return string(name)
}

// alsaPlugins are converters and bridges that ALSA lists whether or not there is
// anything behind them. They are not offered, but can be named.
var alsaPlugins = []string{"lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix", "a52", "jack", "oss", "pulse"}

func (d Device) isPlugin() bool { return slices.Contains(alsaPlugins, d.systemName()) }

func find(devices []Device, r role, name string) (*Device, error) {
	i := slices.IndexFunc(devices, func(d Device) bool { return d.Name == name })
	if i < 0 {
		i = slices.IndexFunc(devices, func(d Device) bool {
			return d.systemName() == name || strings.EqualFold(d.Name, name)
		})
	}
	switch {
	case i >= 0:
		return &devices[i], nil
	case r == microphone && filepath.Ext(name) != "":
		return nil, fmt.Errorf("there is no audio file or microphone %q; check the path, or run `isc devices`", name)
	default:
		return nil, fmt.Errorf("there is no %s named %q; `isc devices` lists the names for %s", r.noun, name, r.flag)
	}
}

// card is a running device. It has its own connection to the sound system, so
// that opening it again also finds a server that has restarted.
type card struct {
	system *malgo.AllocatedContext
	device *malgo.Device
	closed atomic.Bool
}

const closeLimit = 2 * time.Second

// openCard starts the named device, or the default. The callback's samples are
// C memory, valid only during the call.
func openCard(r role, name string, callback func(samples []int16)) (*card, error) {
	setup.Lock()
	defer setup.Unlock()
	system, err := connect()
	if err != nil {
		return nil, fmt.Errorf("no %s: %w", r.noun, err)
	}
	c := &card{system: system}
	c.device, err = startDevice(system, r, name, func(samples []int16) {
		if !c.closed.Load() {
			callback(samples)
		}
	})
	if err != nil {
		disconnect(system)
		return nil, err
	}
	return c, nil
}

func startDevice(system *malgo.AllocatedContext, r role, name string, callback func([]int16)) (*malgo.Device, error) {
	format := malgo.SubConfig{Format: malgo.FormatS16, Channels: 1}
	devices := list(system, r)
	if name != "" {
		device, err := find(devices, r, name)
		if err != nil {
			return nil, err
		}
		var pinner runtime.Pinner
		defer pinner.Unpin()
		id := new(device.id)
		pinner.Pin(id)
		format.DeviceID = unsafe.Pointer(id)
	} else if len(devices) == 0 {
		return nil, fmt.Errorf("no %s: %w", r.noun, errNoSound)
	}

	config := malgo.DefaultDeviceConfig(r.kind)
	config.Capture, config.Playback = format, format
	config.SampleRate, config.PeriodSizeInMilliseconds, config.Periods = sampleRate, 10, r.periods
	config.NoFixedSizedCallback = 1 // The ring regroups samples; a second buffer would add delay.
	config.Pulse = malgo.PulseDeviceConfig{StreamNamePlayback: "isc", StreamNameCapture: "isc"}

	device, err := malgo.InitDevice(system.Context, config, malgo.DeviceCallbacks{
		Data: func(out, in []byte, frames uint32) {
			if out == nil {
				out = in
			}
			if len(out) > 0 {
				callback(unsafe.Slice((*int16)(unsafe.Pointer(&out[0])), frames))
			}
		},
	})
	if err == nil {
		err = device.Start()
		if err != nil {
			device.Uninit()
		}
	}
	switch {
	case err == nil:
		return device, nil
	case name == "" && len(slices.DeleteFunc(devices, Device.isPlugin)) == 0:
		return nil, fmt.Errorf("no %s: %w", r.noun, errNoSound)
	}
	cause := strings.ToLower(strings.TrimPrefix(err.Error(), "miniaudio: "))
	return nil, fmt.Errorf("cannot open the %s (%s); close what else uses it, or give %s another from `isc devices`", r.noun, cause, r.flag)
}

// close ends the callbacks, and may be called more than once, and on nil. It
// does not wait long for a hung sound system; the clean-up then finishes later.
func (c *card) close() {
	if c == nil || c.device == nil {
		return
	}
	system, device, done := c.system, c.device, make(chan struct{})
	c.device = nil
	c.closed.Store(true)
	go func() {
		defer close(done)
		// Uninit alone waits for ever on an unplugged device; Stop wakes its thread.
		_ = device.Stop()
		setup.Lock()
		defer setup.Unlock()
		device.Uninit()
		disconnect(system)
	}()
	select {
	case <-done:
	case <-time.After(closeLimit):
	}
}
