package call

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"isc/internal/media/audio"
	"isc/internal/media/camera"
	"isc/internal/media/echo"
	"isc/internal/media/record"
)

// maxVolume is the loudest setting, in percent.
const maxVolume = 200

// capture takes a block from the microphone.
func (c *Call) capture(block []int16) {
	c.echo.Clean(block)
	c.voice.Capture(block)
	if c.view.Load().self.Muted {
		block = silentBlock[:]
	}
	c.recording.hear(record.Microphone, block)
}

// render fills a block for the speaker. The echo canceller must see it as it will sound.
func (c *Call) render(block []int16) {
	c.voice.Render(block)
	c.recording.rendered.Store(time.Now().UnixNano())
	if c.view.Load().live(Voice) {
		c.recording.hear(record.Speaker, block)
	}
	// The gain glides to a new setting over a block, since a step would click.
	from, to := c.gain, float64(c.volume.Load())/100
	if c.gain = to; from != 1 || to != 1 {
		for i, sample := range block {
			gain := from + (to-from)*float64(i)/float64(len(block))
			block[i] = int16(min(max(float64(sample)*gain, math.MinInt16), math.MaxInt16))
		}
	}
	c.echo.Played(block)
}

var soundCommands = []Command{
	{"/mute", "stop sending your voice", func(c *Call, _ []string) error { return c.setMuted(true) }},
	{"/unmute", "send your voice again", func(c *Call, _ []string) error { return c.setMuted(false) }},
	{"/volume PERCENT", "set how loud the others are, from 0 to 200", (*Call).setVolume},
	{"/devices", "list microphones, speakers and cameras", func(c *Call, _ []string) error {
		c.running.Go(func() { c.notice("%s", ListDevices()) }) // asking the system can be slow
		return nil
	}},
	{"/mic SOURCE...", "change to another microphone, a file, default or none", chooser(func(c *Call) *device { return &c.mic })},
	{"/speaker SINK...", "change to another speaker", chooser(func(c *Call) *device { return &c.speaker })},
	{"/echo-cancel ON|OFF", "remove the speaker's sound from the microphone", cleaner(func(s *echo.Settings) *bool { return &s.Echo })},
	{"/denoise ON|OFF", "suppress steady noise", cleaner(func(s *echo.Settings) *bool { return &s.Denoise })},
	{"/auto-gain ON|OFF", "even out your loudness", cleaner(func(s *echo.Settings) *bool { return &s.Gain })},
}

func (c *Call) setMuted(muted bool) error {
	c.voice.SetMuted(muted)
	c.update(func() { c.self.Muted = muted })
	return nil
}

// ParseVolume reads a percentage.
func ParseVolume(text string) (int, error) {
	percent, err := strconv.Atoi(strings.TrimSuffix(text, "%"))
	if err != nil || percent < 0 || percent > maxVolume {
		return 0, fmt.Errorf("%q is not a volume; give a percentage from 0 to %d", text, maxVolume)
	}
	return percent, nil
}

func (c *Call) setVolume(args []string) error {
	percent, err := ParseVolume(args[0])
	if err == nil {
		c.volume.Store(int32(percent))
	}
	return err
}

func chooser(which func(*Call) *device) func(*Call, []string) error {
	return func(c *Call, args []string) error {
		which(c).choose(strings.Join(args, " "))
		return nil
	}
}

func cleaner(which func(*echo.Settings) *bool) func(*Call, []string) error {
	return func(c *Call, args []string) error {
		on, err := parseSwitch(args[0])
		if err != nil {
			return err
		}
		c.mu.Lock()
		defer c.mu.Unlock()
		*which(&c.cleaning) = on
		c.echo.Set(c.cleaning)
		c.notice("Echo cancellation is %s, noise suppression %s, gain control %s.",
			onOff(c.cleaning.Echo), onOff(c.cleaning.Denoise), onOff(c.cleaning.Gain))
		return nil
	}
}

func parseSwitch(word string) (on bool, err error) {
	if word = strings.ToLower(word); word != "on" && word != "off" {
		return false, fmt.Errorf("%q is neither on nor off", word)
	}
	return word == "on", nil
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

// ListDevices describes the microphones, speakers and cameras, one to a line.
func ListDevices() string {
	var lines []string
	section := func(title string, names []string, err error) {
		if err != nil {
			names = []string{"none: " + err.Error()}
		} else if len(names) == 0 {
			names = []string{"none found"}
		}
		lines = append(lines, title+"\n  "+strings.Join(names, "\n  "))
	}
	soundNames := func(devices []audio.Device) (names []string) {
		for _, d := range devices {
			if d.Default {
				d.Name += "  (default)"
			}
			names = append(names, d.Name)
		}
		return names
	}
	mics, speakers, err := audio.Devices()
	section("Microphones (--mic)", soundNames(mics), err)
	section("Speakers (--speaker)", soundNames(speakers), err)
	cameras, err := camera.Devices()
	var names []string
	for i, d := range cameras {
		names = append(names, fmt.Sprintf("%d  %s  (%s)", i+1, d.Name, d.Label))
	}
	section("Cameras (--camera)", names, err)
	return strings.Join(lines, "\n")
}
