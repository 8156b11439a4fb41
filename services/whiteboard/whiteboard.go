// Package whiteboard is a TP2 service: a board on which everyone draws at once.
// Every copy ends the same, whatever the order in which actions arrive, and
// someone who comes late gets all of it.
package whiteboard

import (
	"image"
	"sync"

	"isc/internal/diagram"
	"isc/internal/oplog"
	"isc/sketch"
	"isc/transport"
)

// The size of the board, in units that do not depend on any screen.
const (
	Width  = 1600
	Height = 900
)

// Link is what the service sends through.
type Link interface {
	// SendMessage delivers reliably and in order, or fails.
	SendMessage(to transport.Participant, message []byte) error
}

// Config sets up a Service.
type Config struct {
	// Changed, if set, is called after each change of the Scene. It must not block.
	Changed func()
}

// A Scene is the first page of the board, as plain shapes.
type Scene struct {
	Shapes []sketch.Shape // from back to front
	// Epoch stays the same while Shapes only grows, so what has been drawn can be kept.
	Epoch int
	Hands []Hand // of the other participants
}

// A Service is one participant's board. It is safe for concurrent use.
type Service struct {
	replica *oplog.Replica
	config  Config

	keeper *keeper

	mu    sync.Mutex
	board *board
	scene scene
	own   ownHand
	hands hands
}

// New returns an empty board. The caller must close it.
func New(link Link, config Config) *Service {
	s := &Service{config: config, board: newBoard(), scene: scene{figures: map[diagram.ID]*figure{}}}
	s.keeper = newKeeper(s)
	s.replica = oplog.New(link, s.changed)
	go s.keeper.run()
	return s
}

// Close stops sending. The board can still be viewed.
func (s *Service) Close() {
	s.keeper.close()
	s.replica.Close()
}

func (s *Service) changed() {
	s.keeper.wake.Raise()
	if s.config.Changed != nil {
		s.config.Changed()
	}
}

// refresh brings the scene up to date. The caller holds mu.
func (s *Service) refresh() {
	s.replica.View(s.board.follow)
	s.scene.update(s.board)
}

// View lends see the scene. see must not use the service, or keep the slices.
func (s *Service) View(see func(Scene)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refresh()
	s.scene.flatten()
	see(Scene{Shapes: s.scene.shapes, Epoch: s.scene.epoch, Hands: s.hands.plain()})
}

// Add draws a shape, in place of any that is being previewed.
func (s *Service) Add(shape sketch.Shape) error {
	defer s.Preview(sketch.Shape{})
	return s.draw(nil, shape)
}

// draw makes edits and then draws shapes, as one action.
func (s *Service) draw(edits []diagram.Edit, shapes ...sketch.Shape) error {
	for _, shape := range shapes {
		if !shape.Valid() {
			return errEdit
		}
		edits = append(edits, diagram.Add{Element: diagram.FromShape(shape)})
	}
	return s.Diagram().Do(edits...)
}

// Erase removes the topmost shape within radius of a point, if there is one.
func (s *Service) Erase(at image.Point, radius int) error {
	if id, found := s.topmost(at, radius); found {
		return s.Diagram().Do(diagram.Delete{ID: id})
	}
	return nil
}

// Move shifts the topmost shape within radius of a point, if there is one.
func (s *Service) Move(at image.Point, radius int, by image.Point) error {
	if id, found := s.topmost(at, radius); found {
		return s.Diagram().Do(diagram.Move{ID: id, By: by})
	}
	return nil
}

func (s *Service) topmost(at image.Point, radius int) (id diagram.ID, found bool) {
	s.View(func(Scene) { id, found = s.scene.topmost(at, radius) })
	return id, found
}

// Clear empties every page of the board. It can be undone.
func (s *Service) Clear() error { return s.Replace(nil) }

// Replace empties the board and draws shapes, as one action.
func (s *Service) Replace(shapes []sketch.Shape) error {
	return s.draw([]diagram.Edit{diagram.ClearAll{}}, shapes...)
}

// Undo takes back this participant's latest action.
func (s *Service) Undo() error { return s.replica.Undo() }

// Redo reverses the latest Undo.
func (s *Service) Redo() error { return s.replica.Redo() }

// Meet must be called when a participant comes, or has the service on again.
func (s *Service) Meet(who transport.Participant) { s.replica.Meet(who) }

// Leave forgets a participant. What they drew stays.
func (s *Service) Leave(who transport.Participant) {
	s.replica.Leave(who)
	s.dropHand(who)
}

// Receive takes what another participant's service sent.
func (s *Service) Receive(from transport.Participant, message []byte) {
	if note := s.replica.Receive(from, message); len(note) > 0 {
		s.receiveHand(from, note)
	}
	s.keeper.wake.Raise() // The message may have shown which release they run.
}
