package main

import (
	"cmp"
	"fmt"
	"image"
	"net/netip"
	"os"
	"os/user"
	"strconv"
	"strings"

	"isc/internal/call"
	"isc/internal/echo"
	"isc/internal/udp"
	"isc/services/voice"
	"isc/ui/graphics"
)

// callFlags are shared by every command that makes a call.
type callFlags struct {
	Name        string       `help:"Your display name. The default is your login name." placeholder:"NAME"`
	Mic         string       `help:"A microphone from 'isc devices', an audio file, or none." placeholder:"SOURCE"`
	Speaker     string       `help:"A speaker from 'isc devices', FILE.wav, or none." placeholder:"SINK"`
	Camera      string       `help:"A camera from 'isc devices', a video file, FILE.y4m, test, or none." placeholder:"SOURCE"`
	VideoOut    string       `help:"Write the pictures received to a file or pipe." placeholder:"FILE.y4m"`
	VideoSize   sizeFlag     `help:"The picture size to ask for. The default is the pane's, or 640x360 without one." placeholder:"WxH"`
	Graphics    graphicsFlag `help:"How to draw pictures: auto, blocks or ascii." placeholder:"MODE"`
	Services    servicesFlag `help:"The services to start with: any of voice,video,text. The default is all." placeholder:"LIST"`
	AcceptFiles bool         `hidden:"" help:"Accept files without asking."`
	Headless    bool         `help:"No screen: input lines on stdin, JSON Lines on stdout."`

	Voice voiceFlags `embed:"" group:"Voice"`
}

func (f *callFlags) options() call.Options {
	return call.Options{
		Name:     cmp.Or(f.Name, loginName()),
		Services: cmp.Or(f.Services.set, call.AllServices),
		Mic:      f.Mic, Speaker: f.Speaker, Camera: f.Camera,
		VideoSize: f.VideoSize.size, VideoOut: f.VideoOut,
		Voice:    voice.Config{FEC: f.Voice.FEC.scheme, Thresholds: f.Voice.Jitter.thresholds},
		Cleaning: echo.Settings{Echo: f.Voice.EchoCancel, Denoise: f.Voice.Denoise, Gain: f.Voice.AutoGain},
		Volume:   f.Voice.Volume.percent, Muted: f.Voice.Mute || f.Voice.PushToTalk,
	}
}

func loginName() string {
	if u, err := user.Current(); err == nil {
		return u.Username
	}
	return os.Getenv("USER")
}

type sizeFlag struct{ size image.Point }

func (f *sizeFlag) UnmarshalText(text []byte) error {
	const smallest, largest = 16, 4096
	w, h, _ := strings.Cut(strings.ToLower(string(text)), "x")
	width, _ := strconv.Atoi(w)
	height, _ := strconv.Atoi(h)
	if min(width, height) < smallest || max(width, height) > largest {
		return fmt.Errorf("%q is not a size; write it like 640x360, with each side from %d to %d", text, smallest, largest)
	}
	f.size = image.Pt(width, height)
	return nil
}

type graphicsFlag struct{ mode graphics.Mode }

func (f *graphicsFlag) UnmarshalText(text []byte) (err error) {
	f.mode, err = graphics.ParseMode(string(text))
	return err
}

type servicesFlag struct{ set call.Services }

func (f *servicesFlag) UnmarshalText(text []byte) (err error) {
	f.set, err = call.ParseServices(string(text))
	return err
}

type listenFlag struct{ addr netip.AddrPort }

func (f *listenFlag) UnmarshalText(text []byte) (err error) {
	f.addr, err = udp.ParseListen(string(text))
	return err
}
