package oplog

import (
	"errors"
	"testing"
)

func TestAnActionIsRefusedWhenThereIsNoRoomForItsAuthor(t *testing.T) {
	l := newLog(0)
	for author := range uint64(maxAuthors) {
		l.merge(Op{ID: ID{author + 1, 1}, time: 1})
	}
	if err := l.do([][]byte{{1}}); !errors.Is(err, ErrFull) {
		t.Errorf("got %v, with %d operations in the log", err, len(l.ops))
	}
}
