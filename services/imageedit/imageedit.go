// Package imageedit is a TP3 service: one image that everyone edits and annotates.
//
// The pixels travel once, in RIPX batches with E = 0, behind a small preview.
// Edits travel as operations in an agreed order, and each participant carries
// them out with integer arithmetic, so all of them save the same pixels. Only
// a label in a script that the Go font lacks depends on the fonts that each has.
package imageedit

// Besides the replica's, three goroutines run: one carries pixels between
// participants (store.go), one turns the document into pictures (render.go),
// and one runs the caller's slow jobs (queue.go). A picture is never changed once
// it has been published.

import (
	"context"
	"errors"
	"image"
	"sync"

	"isc/internal/chans"
	"isc/internal/oplog"
	"isc/transport"
	"isc/transport/ripx"
)

// ErrNoImage means that there is no image to act on.
var ErrNoImage = errors.New("no image is being shared; open one first")

// Link is what the service sends through.
type Link interface {
	// SendMessage delivers reliably and in order, or fails.
	SendMessage(to transport.Participant, message []byte) error
	// SendBatch sends to one participant, and never blocks.
	SendBatch(to transport.Participant, batch ripx.Batch) error
}

// Config sets up a Service. Its functions may be nil, and must not block.
type Config struct {
	// Changed is called after each change of the Scene.
	Changed func()
	// Failed is called when an image that somebody else shared cannot be read,
	// or when their image or resize is left out as too large.
	Failed func(error)
	// Labelled is called with the text of each label whenever it has been drawn.
	Labelled func(text string)
}

// A Scene is what there is to see.
type Scene struct {
	// Image is the edited picture with its annotations, or a small preview of that
	// while the pixels are arriving, or nil. It must not be changed.
	Image *image.RGBA
	// Size is the full size, in which all coordinates are given.
	Size image.Point
	// Version changes whenever Image does.
	Version int
	// Progress is the share that has arrived. It is 1 when Image is whole.
	Progress float64
}

// A Service is one participant's copy of the image. It is safe for concurrent use.
type Service struct {
	config  Config
	replica *oplog.Replica
	images  *imageStore
	queue   queue
	redraw  chans.Signal
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup

	documentMu sync.Mutex
	document   document

	frameMu  sync.Mutex
	frame    frame
	replaced chan struct{} // It is closed when frame is replaced.
}

// New returns a service with no image. The caller must close it.
func New(link Link, config Config) *Service {
	s := &Service{config: config, redraw: chans.NewSignal(), replaced: make(chan struct{})}
	s.ctx, s.stop = context.WithCancel(context.Background())
	s.replica = oplog.New(link, s.redraw.Raise)
	s.images = newImageStore(link, s.replica.Note, s.redraw.Raise, s.changed)
	s.running.Go(func() { s.images.run(s.ctx) })
	s.running.Go(s.render)
	s.queue.start()
	return s
}

// Close stops the service. The last scene can still be viewed.
func (s *Service) Close() {
	s.queue.drain()
	s.stop()
	s.running.Wait()
	s.replica.Close()
}

func (s *Service) changed() {
	if s.config.Changed != nil {
		s.config.Changed()
	}
}

// View lends see the latest scene. It never waits for decoding or editing, so
// the scene may be a little behind the last action.
func (s *Service) View(see func(Scene)) {
	f, _ := s.latest()
	if f.Image != nil && f.Progress < 1 {
		f.Progress = min(s.images.progress(), 0.99) // The rest is decoding.
	}
	see(f.Scene)
}

// Undo takes back this participant's latest edit, annotation or opening of an image.
func (s *Service) Undo() error { return s.replica.Undo() }

// Redo reverses the latest Undo.
func (s *Service) Redo() error { return s.replica.Redo() }

// Meet must be called when a participant comes, or has the service on again.
func (s *Service) Meet(who transport.Participant) {
	s.replica.Meet(who)
	s.images.setPresent(who, true)
}

// Leave forgets a participant. What they did stays.
func (s *Service) Leave(who transport.Participant) {
	s.replica.Leave(who)
	s.images.setPresent(who, false)
}

// ReceiveMessage takes a message that another participant's service sent.
func (s *Service) ReceiveMessage(from transport.Participant, message []byte) {
	if note := s.replica.Receive(from, message); note != nil {
		s.images.receiveNote(from, note)
	}
}

// ReceiveBatch takes a batch that another participant's service sent. It copies
// the packets, and does not block.
func (s *Service) ReceiveBatch(from transport.Participant, packets [][]byte) {
	s.images.receiveChunk(from, packets)
}
