package call

import (
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"isc/internal/media/audio"
	"isc/internal/media/picture"
	"isc/internal/media/record"
	"isc/services/voice"
)

// Recording says that Peer has started or stopped recording. A newcomer gets
// one for each recording under way.
type Recording struct {
	Peer string
	On   bool
	Path string // empty unless the recording is made here
}

func (Recording) event() {}

// speakerPatience is how long a speaker may ask for nothing before the recording asks in its place.
const speakerPatience = 200 * time.Millisecond

var recordCommands = []Command{
	{"/record off", "stop recording", (*Call).stopRecording},
	{"/record [FILE]", "record sound and pictures as .mp4; everyone in a call is told", (*Call).recordCommand},
}

var silentBlock [voice.BlockSamples]int16

// recording is this side's part in being recorded.
type recording struct {
	recorder atomic.Pointer[record.Recorder] // nil unless recording
	rendered atomic.Int64                    // when the speaker last took a block, in Unix nanoseconds
	paneSize image.Point                     // the size to ask for when not recording; under Call.mu

	mu   sync.Mutex // held while starting or stopping
	stop func()     // ends the latest recording and waits for it
}

func (r *recording) hear(source record.Source, block []int16) {
	if recorder := r.recorder.Load(); recorder != nil {
		recorder.Hear(source, block)
	}
}

func (r *recording) look() {
	if recorder := r.recorder.Load(); recorder != nil {
		recorder.Look()
	}
}

func (c *Call) recordCommand(args []string) error {
	if len(args) > 0 && !strings.EqualFold(args[0], "on") {
		return c.startRecording(ExpandPath(args[0]))
	}
	_ = os.MkdirAll(c.options.Downloads, 0o777) // creating the file reports what is wrong
	return c.startRecording(filepath.Join(c.options.Downloads, time.Now().Format("isc-2006-01-02-150405")+".mp4"))
}

func (c *Call) startRecording(path string) error {
	r := &c.recording
	r.mu.Lock()
	defer r.mu.Unlock()
	if recorder := r.recorder.Load(); recorder != nil {
		return fmt.Errorf("already recording to %q; /record off stops that", recorder.Path())
	}
	if r.stop != nil {
		r.stop() // one that failed may still be closing
	}
	if c.ctx.Err() != nil {
		return errors.New("cannot record: the call has ended")
	}
	var sources []*picture.Latest
	for i := range c.sight.pictures {
		sources = append(sources, &c.sight.pictures[i])
	}
	recorder, err := record.Create(path, sources)
	if err != nil {
		return err
	}
	c.setRecording(recorder, true)
	r.recorder.Store(recorder)
	recorder.Look()
	stop, done := make(chan struct{}), make(chan struct{})
	r.stop = sync.OnceFunc(func() {
		close(stop)
		<-done
	})
	c.running.Go(func() {
		defer close(done)
		c.keepRecording(recorder, stop)
	})
	return nil
}

func (c *Call) stopRecording([]string) error {
	r := &c.recording
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.recorder.Load() == nil {
		return errors.New("you are not recording; /record starts")
	}
	r.stop()
	return nil
}

// keepRecording waits for the end of a recording, and reports it.
func (c *Call) keepRecording(recorder *record.Recorder, stop <-chan struct{}) {
	if standIn, err := audio.OpenSpeaker(none, c.renderUnheard, c.warn); c.check(err) {
		defer standIn.Close()
	}
	select {
	case <-stop:
	case <-recorder.Failed():
	case <-c.ctx.Done():
	}
	c.recording.recorder.Store(nil)
	err := recorder.Close()
	c.setRecording(recorder, false)
	if errors.Is(err, record.ErrEmpty) {
		c.notice("Nothing was saved: %v.", err)
	} else if c.check(err) {
		c.events.add(Saved{recorder.Path()})
	}
}

// renderUnheard draws the others' voices for the recording while no speaker does.
func (c *Call) renderUnheard(block []int16) {
	if time.Since(time.Unix(0, c.recording.rendered.Load())) > speakerPatience && c.view.Load().live(Voice) {
		c.voice.Render(block)
		c.recording.hear(record.Speaker, block)
	}
}

func (c *Call) setRecording(recorder *record.Recorder, on bool) {
	c.update(func() {
		if on {
			c.recording.paneSize = c.self.VideoSize
		}
		c.self.Recording = on
		c.askForPictures(c.recording.paneSize)
		c.events.add(Recording{c.self.Name, on, recorder.Path()})
	})
}

// askForPictures sets the size wanted of senders, unless the user has chosen one.
// A recording needs pictures even while the pane is small or hidden. The caller holds mu.
func (c *Call) askForPictures(pane image.Point) {
	if c.options.VideoSize != (image.Point{}) || c.options.VideoOut != "" {
		return
	}
	if c.recording.paneSize, c.self.VideoSize = pane, pane; c.self.Recording {
		c.self.VideoSize = image.Pt(max(pane.X, defaultVideoSize.X), max(pane.Y, defaultVideoSize.Y))
	}
}

// reportRecorders tells who else has started or stopped. Leaving stops a recording.
func (c *Call) reportRecorders(old, now *view) {
	for _, m := range now.others {
		if was, _ := old.member(m.ID); m.Recording && !was.Recording {
			c.events.add(Recording{Peer: m.Name, On: true})
		}
	}
	for _, was := range old.others {
		if m, _ := now.member(was.ID); was.Recording && !m.Recording {
			c.events.add(Recording{Peer: was.Name})
		}
	}
}
