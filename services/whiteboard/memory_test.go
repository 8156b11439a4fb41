package whiteboard

import (
	"encoding/binary"
	"errors"
	"image"
	"slices"
	"testing"

	"isc/internal/oplog"
	"isc/internal/testing/memcap"
	"isc/sketch"
)

// A point takes two bytes on the wire and sixteen in memory.
func TestAPeersStrokesTakeBoundedMemory(t *testing.T) {
	memcap.Run(t, 200, func(t *testing.T) {
		s := New(member{&room{}, 0}, Config{})
		defer s.Close()
		long := stroke(slices.Repeat([]image.Point{{1, 1}}, sketch.MaxPoints)...)
		op, err := long.AppendBinary([]byte{opAdd})
		if err != nil {
			t.Fatal(err)
		}
		be := binary.BigEndian
		for seq := range uint32(3000) {
			message := be.AppendUint64(oplog.ID{Author: 7, Seq: seq + 1}.Append([]byte{1}), uint64(seq))
			message = be.AppendUint16(be.AppendUint32(append(message, 0), seq+1), uint16(len(op)))
			s.Receive(1, append(message, op...))
			s.View(func(Scene) {})
		}
		if err := s.Add(long); !errors.Is(err, errCrowded) {
			t.Errorf("a further stroke gave %v", err)
		}
		if err := errors.Join(s.Erase(image.Pt(1, 1), 1), s.Add(long)); err != nil {
			t.Errorf("erasing made no room: %v", err)
		}
	})
}
