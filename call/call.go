// Package call lets a Go program take part in an isc call. [Host] starts one and
// [Join] enters one. Methods act on the call, and [Call.Events] reports what the
// others do. The screen and headless mode of isc use nothing else.
package call

// A Call only joins its parts, each of which owns its state:
//
//	roster   who is here; every part follows it through rosterChanged
//	forward  the links, and what waits to go out on them
//	role     the control protocol, as the host or as a guest
//	Audio, Video, Share, Chat, Files, Board, SharedImage: one for each service

import (
	"context"
	"iter"

	"isc/call/internal/forward"
	"isc/call/internal/roster"
	"isc/internal/chans"
)

// A Call is one participant's side of a call. It is safe for concurrent use.
type Call struct {
	*session
	options Options
	links   *forward.Switch
	// services has what each row of the service table started.
	services []service

	audio    *Audio
	video    *Video
	share    *Share
	chat     *Chat
	files    *Files
	board    *Board
	image    *SharedImage
	recorder *Recorder
	fonts    fontAdviser

	// These depend on the kind of call, and are set before the call is returned. A cast's sender
	// has no role, only a cast has castStatus, and only a transfer has job.
	role         *role
	castStatus   func() *CastStatus
	job          *transferJob
	closeNetwork func()
	boardFile    *boardFile // Only EditBoard sets it.
	// moved is raised when this side can be reached somewhere else.
	moved chans.Signal

	result Ended
	done   chan struct{}
}

// newCall starts every service, with nobody else there. The caller connects it and then calls begin.
func newCall(options Options, features roster.Set) (*Call, error) {
	c := &Call{options: options, done: make(chan struct{}), closeNetwork: func() {}, moved: chans.NewSignal()}
	capacity := roster.MaxGuests
	if options.Transfer.outgoing() > 0 {
		capacity = 1
	}
	c.session = newSession(roster.New(options.self(features), capacity, c.rosterChanged))
	c.fonts.session = c.session
	c.links = forward.New(c.roster)
	c.links.Warn = c.warn
	c.job = newTransferJob(c.session, options.Transfer)
	if err := c.startServices(); err != nil {
		return nil, c.abort(err)
	}
	c.recorder = &Recorder{session: c.session, audio: c.audio, video: c.video, folder: options.Downloads}
	if options.Record != "" {
		if err := c.recorder.Start(options.Record); err != nil {
			return nil, c.abort(err)
		}
	}
	return c, nil
}

// begin starts the periodic work, and the wait for the end.
func (c *Call) begin() *Call {
	c.every(forward.ShareEvery, c.links.ShareVideoRate)
	c.every(qualityEvery, c.logQuality)
	context.AfterFunc(c.ctx, c.release)
	return c
}

// abort releases a call that could not start, and returns err.
func (c *Call) abort(err error) error {
	c.HangUp()
	c.release()
	return err
}

// rosterChanged brings every part into line, one change at a time.
func (c *Call) rosterChanged(change roster.Change) {
	c.links.RosterChanged(change)
	c.reportChange(change)
	for _, s := range c.services {
		s.rosterChanged(change)
	}
}

// Audio returns the microphone and the speaker.
func (c *Call) Audio() *Audio { return c.audio }

// Video returns the camera and the pictures received.
func (c *Call) Video() *Video { return c.video }

// Share returns the screen sharing.
func (c *Call) Share() *Share { return c.share }

// Chat returns the text chat.
func (c *Call) Chat() *Chat { return c.chat }

// Files returns the file transfers.
func (c *Call) Files() *Files { return c.files }

// Board returns the whiteboard.
func (c *Call) Board() *Board { return c.board }

// Image returns the shared image.
func (c *Call) Image() *SharedImage { return c.image }

// Recorder returns what records the call.
func (c *Call) Recorder() *Recorder { return c.recorder }

// Events yields each event once, in order, until [Ended] has been yielded or ctx
// is done. A loop that breaks can be started again and misses nothing. While
// nobody reads, the others' messages wait, and past 1,024 events are dropped.
func (c *Call) Events(ctx context.Context) iter.Seq[Event] { return c.events.all(ctx) }

// Notify shows this side's user a [Notice], in its place among the events.
func (c *Call) Notify(text string) { c.events.add(Notice{text}) }

// Done is closed once the call has ended and all is released.
func (c *Call) Done() <-chan struct{} { return c.done }

// HangUp starts to end the call, and does not wait. A host's ends it for everyone.
func (c *Call) HangUp() { c.end(hungUp) }

// Close hangs up, if the call has not ended, and waits until all is released.
// It returns how the call ended.
func (c *Call) Close() Ended {
	c.HangUp()
	<-c.done
	return c.result
}

func (c *Call) release() {
	for _, s := range c.services {
		if s.flush != nil {
			s.flush()
		}
	}
	c.closeNetwork()
	c.running.Wait()
	for _, s := range c.services {
		if s.close != nil {
			s.close()
		}
	}
	c.result = c.boardFile.finish(c.job.judge(c.cause))
	c.events.finish(c.result)
	close(c.done)
}
