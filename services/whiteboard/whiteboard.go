// Package whiteboard is a TP2 service: a board on which everyone draws at once.
// Every copy ends the same, whatever the order in which actions arrive, and
// someone who comes late gets all of it.
package whiteboard

import (
	"image"
	"sync"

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

// A Scene is what there is to see.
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

	mu    sync.Mutex
	board board
	hand  Hand // This is our own hand, as last sent to the others.
	hands []Hand
}

// New returns an empty board. The caller must close it.
func New(link Link, config Config) *Service {
	s := &Service{config: config}
	s.replica = oplog.New(link, s.changed)
	return s
}

// Close stops sending. The board can still be viewed.
func (s *Service) Close() { s.replica.Close() }

func (s *Service) changed() {
	if s.config.Changed != nil {
		s.config.Changed()
	}
}

// View lends see the scene. see must not use the service, or keep the slices.
func (s *Service) View(see func(Scene)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.replica.View(s.board.follow)
	see(Scene{Shapes: s.board.shapes, Epoch: s.board.epoch, Hands: s.hands})
}

// Add draws a shape, in place of any that is being previewed.
func (s *Service) Add(shape sketch.Shape) error {
	defer s.Preview(sketch.Shape{})
	op, err := shape.AppendBinary([]byte{opAdd})
	if err != nil {
		return err
	}
	var room bool
	s.View(func(Scene) { room = s.board.hasRoom(shape) })
	if !room {
		return errCrowded
	}
	return s.replica.Do(op)
}

// Erase removes the topmost shape within radius of a point, if there is one.
func (s *Service) Erase(at image.Point, radius int) error { return s.alter(opErase, at, radius, nil) }

// Move shifts the topmost shape within radius of a point, if there is one.
func (s *Service) Move(at image.Point, radius int, by image.Point) error {
	return s.alter(opMove, at, radius, oplog.AppendPoint(nil, by))
}

func (s *Service) alter(kind byte, at image.Point, radius int, rest []byte) error {
	var id oplog.ID
	var found bool
	s.View(func(Scene) { id, found = s.board.topmost(at, radius) })
	if !found {
		return nil
	}
	return s.replica.Do(append(id.Append([]byte{kind}), rest...))
}

// Clear empties the board. It can be undone.
func (s *Service) Clear() error { return s.Replace(nil) }

// Replace empties the board and draws shapes, as one action.
func (s *Service) Replace(shapes []sketch.Shape) error {
	parts := [][]byte{{opClear}}
	points := 0
	for _, shape := range shapes {
		points += len(shape.Points)
		if points > maxPoints {
			return errCrowded
		}
		op, err := shape.AppendBinary([]byte{opAdd})
		if err != nil {
			return err
		}
		parts = append(parts, op)
	}
	return s.replica.Do(parts...)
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
}
