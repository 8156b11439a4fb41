// Package call is one call: who is in it, which services are on, and the wiring
// between devices, services and links. Input lines go in and events come out.
//
// Goroutines: one accepts guests; one for each link greets, watches and ends
// it; one for each link and media reads messages; one for each device keeps it
// open while it is wanted. mu guards the roster. It is never held across a
// service, a device or a wait.
package call

import (
	"context"
	"crypto/ecdh"
	"fmt"
	"image"
	"sync"
	"sync/atomic"
	"time"

	"isc/internal/media/echo"
	"isc/internal/reach/nat"
	"isc/services/filexfer"
	"isc/services/imageedit"
	"isc/services/textphone"
	"isc/services/video"
	"isc/services/voice"
	"isc/services/whiteboard"
	"isc/transport"
)

// Options are the user's choices for a call.
type Options struct {
	Name     string
	Identity *ecdh.PrivateKey
	Services Services
	// Met, if set, is asked about each peer with a link to here. An error keeps them out.
	Met func(name string, key []byte) (Trust, error)

	// Each is a device, a file, "none", or empty for the default device.
	Mic, Speaker, Camera string
	Hardware             Hardware

	Voice    voice.Config
	Cleaning echo.Settings
	Volume   int // percent
	Muted    bool

	VideoSize image.Point // asked of the sender; zero leaves it to SetVideoSize
	VideoOut  string      // a y4m file or pipe for the remote pictures

	Record string // an MP4 file to record to from the start

	Downloads   string // the folder where files land
	AcceptFiles bool   // without asking
	Errand      Errand
	Boards      string // the folder where the board is saved as it changes; empty for nowhere

	Servers nat.Servers
	Reply   func(Reply) // shows a guest's reply while Join waits; if nil, Join only dials

	NoOffload bool // see transport.Config
}

// A Call is safe for concurrent use.
type Call struct {
	options  Options
	endpoint *transport.Endpoint
	events   eventQueue

	ctx     context.Context // done once the call is ending
	cancel  context.CancelFunc
	ending  sync.Once
	ended   chan struct{}
	cause   Ended
	running sync.WaitGroup

	voice *voice.Service
	video *video.Service
	text  *textphone.Service
	files *filexfer.Service
	board *whiteboard.Service
	image *imageedit.Service
	sight sight
	feeds [transport.Everyone]feed // the host's
	chat  chat

	recording recording

	drawn    signal
	autosave autosave

	errand    errand
	traversal traversal

	echo   *echo.Processor
	volume atomic.Int32 // percent
	gain   float64      // the volume last applied; the speaker's

	mic, speaker, camera device

	// view is the roster as the media paths see it, without a lock.
	view atomic.Pointer[view]

	mu       sync.Mutex
	invite   string
	self     Member
	others   []Member
	peers    []*peer
	medium   medium
	lastID   transport.Participant
	removed  map[string]bool // by key
	cleaning echo.Settings

	rosterChanged signal
	updating      sync.Mutex // lets services hear of changes in the order in which they were made
	telling       sync.Mutex // keeps control messages in order
}

func newCall(conn transport.Conn, options Options) (*Call, error) {
	c := &Call{
		options: options, ended: make(chan struct{}), events: newEventQueue(), rosterChanged: newSignal(),
		self:   Member{Name: CleanName(options.Name), Services: options.Services, Muted: options.Muted, VideoSize: defaultVideoSize},
		errand: errand{Errand: options.Errand, changed: newSignal(), items: len(options.Errand.Send)},
	}
	c.removed = map[string]bool{}
	for id := range transport.Everyone {
		c.feeds[id].reset(id)
	}
	c.self.Items = c.errand.items
	if options.VideoSize != (image.Point{}) {
		c.self.VideoSize = options.VideoSize
	}
	c.view.Store(&view{self: c.self})
	if err := c.openEndpoint(conn); err != nil {
		return nil, err
	}
	if err := c.startServices(); err != nil {
		c.closeEndpoint()
		return nil, err
	}
	c.ctx, c.cancel = context.WithCancel(context.Background())
	c.startDevices()
	c.running.Go(c.announce)
	c.every(time.Second, c.shareVideoRate)
	c.running.Go(c.shareDrafts)
	c.running.Go(c.keepBoardSaved)
	c.every(qualityEvery, c.logQuality)
	if options.Record != "" {
		if err := c.startRecording(options.Record); err != nil {
			c.Close()
			return nil, err
		}
	}
	return c, nil
}

// every calls f once a period, on a goroutine of its own, until the call ends.
func (c *Call) every(period time.Duration, f func()) {
	c.running.Go(func() {
		tick := time.NewTicker(period)
		defer tick.Stop()
		for {
			select {
			case <-tick.C:
				f()
			case <-c.ctx.Done():
				return
			}
		}
	})
}

// openEndpoint does nothing without a socket, as for a cast.
func (c *Call) openEndpoint(conn transport.Conn) (err error) {
	if conn == nil {
		return nil
	}
	c.traversal.node = nat.NewNode(conn)
	c.endpoint, err = transport.NewEndpoint(conn, transport.Config{
		Identity: c.options.Identity, Features: serviceNames[:], NoOffload: c.options.NoOffload, Foreign: c.traversal.node.Receive,
	})
	if err != nil {
		conn.Close()
	}
	return err
}

func (c *Call) closeEndpoint() {
	if c.endpoint != nil {
		c.endpoint.Close()
	}
}

func (c *Call) startServices() (err error) {
	if c.voice, err = voice.New(port{c, transport.Voice}, c.options.Voice); err != nil {
		return fmt.Errorf("cannot start voice: %w", err)
	}
	if err := c.sight.open(c.options.VideoOut, c.self.VideoSize); err != nil {
		return err
	}
	c.voice.SetMuted(c.options.Muted)
	c.echo, c.cleaning = echo.New(c.options.Cleaning), c.options.Cleaning
	c.volume.Store(int32(c.options.Volume))
	c.video = video.New(videoPort{port{c, transport.Video}}, video.Config{Show: c.show, Sync: c.voice.Lag})
	c.startChat()
	c.startFiles()
	c.startBoard()
	c.startImages()
	return nil
}

// Events returns the call's events. The channel is closed after Ended.
func (c *Call) Events() <-chan Event { return c.events.ch }

// Close hangs up, if the call has not ended, and waits until all is released.
// It returns how the call ended.
func (c *Call) Close() Ended {
	c.hangUp()
	<-c.ended
	return c.cause
}

func (c *Call) hangUp() { c.end(Ended{Reason: "you hung up"}) }

// end starts to end the call. The first cause wins.
func (c *Call) end(cause Ended) {
	c.ending.Do(func() {
		c.cancel()
		go func() {
			c.board.Close() // these send their last actions first
			c.image.Close()
			c.closeEndpoint()
			c.running.Wait()
			if medium := c.view.Load().medium; medium != nil {
				medium.close()
			} else if c.endpoint != nil {
				c.traversal.node.Close()
			}
			c.saveBoardChanges()
			c.files.Close()
			c.video.Close()
			c.echo.Close()
			c.check(c.sight.close())
			c.cause = c.errand.judge(cause)
			c.events.finish(c.cause)
			close(c.ended)
		}()
	})
}

func (c *Call) warn(err error) { c.events.add(Problem{err}) }

// check reports whether err is nil, and warns of it if not.
func (c *Call) check(err error) bool {
	if err != nil {
		c.warn(err)
	}
	return err == nil
}

func (c *Call) notice(format string, args ...any) { c.events.add(Notice{fmt.Sprintf(format, args...)}) }

// A signal wakes one goroutine. Those raised while it is busy merge.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
