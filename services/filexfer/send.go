package filexfer

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"isc/services/filexfer/internal/tree"
	"isc/transport"
	"isc/transport/ripx"
)

const (
	maxAttempts = 8                    // for one batch, before the link counts as lost
	fullRetry   = 5 * time.Millisecond // Other transfers may make room without waking this one.
)

// sender is the sending half of a transfer.
type sender struct {
	*transfer
	source io.Reader
	open   *openSource // It takes the place of source if the size is unknown.
	// finished, if set, is called once all has been read. It returns a cause for
	// each entry that was dropped, or fails if what was read cannot be trusted.
	finished   func() (dropped []byte, err error)
	size       int64
	window     window
	compressor compressor
	refused    []byte // This is the receiver's cause for each link that it did not make.
}

// inTurn runs send once the peer has room for another offer.
func (t *transfer) inTurn(send func(*transfer) error) error {
	offers := t.service.peers[t.peer].offers
	select {
	case offers <- struct{}{}:
		defer func() { <-offers }()
		return send(t)
	case <-t.ctx.Done():
		return context.Cause(t.ctx)
	}
}

func (t *transfer) sendPath(path string) error {
	listing, err := tree.Scan(t.ctx, path, t.extended)
	if err != nil {
		return err
	}
	if err := t.offer(listing); err != nil {
		return err
	}
	s := &sender{transfer: t, size: listing.Tree.StreamSize()}
	var reader *tree.Reader
	rewind := func() {
		reader = tree.NewReader(listing.Tree, path)
		reader.Tolerant = t.extended && listing.Tree[0].Kind == tree.Folder
		s.source = reader
	}
	rewind()
	defer func() { reader.Close() }()
	s.finished = func() ([]byte, error) { return reader.Dropped, nil }
	from, agreed, err := s.negotiate()
	if err == nil && !agreed {
		reader.Close()
		rewind()
		from = 0
		err = s.restart()
	}
	if err != nil {
		return err
	}
	if err := s.move(from); err != nil {
		return err
	}
	t.edit(func(v *Transfer) { v.Path = path })
	view := t.noteLate(listing, reader.Dropped, s.refused)
	if !t.extended && view.LeftOutCount > 0 {
		t.tellOlderReceiver(view)
	}
	return nil
}

// negotiate waits for the answer, and compares what the receiver holds with the source.
func (s *sender) negotiate() (held int64, agreed bool, err error) {
	m, err := s.expect(kindHolding, kindAccept)
	if err != nil {
		return 0, false, err
	}
	held = m.number
	if held > s.size {
		return 0, false, errProtocol
	}
	err = s.check(s.source, held)
	if err == nil && m.kind == kindHolding {
		m, err = s.expect(kindAccept)
	}
	return held, m.number == held && bytes.Equal(m.body, s.hash.Sum(nil)), err
}

func (s *sender) restart() error {
	s.hash.Reset()
	if err := s.sendMessage(kindRestart, 0, nil); err != nil {
		return err
	}
	_, err := s.expect(kindAccept)
	return err
}

// move sends the stream from an offset, until the receiver has checked and named it.
func (s *sender) move(from int64) error {
	moving := &s.service.peers[s.peer].moving
	moving.Add(1)
	defer moving.Add(-1)
	s.window = window{base: from, next: from, began: time.Now()}
	s.enter(Moving, from)
	timer := time.NewTimer(tickEvery)
	defer timer.Stop()
	for ended := false; ; {
		s.window.slide(time.Now())
		s.progress(s.window.delivered, s.size)
		timer.Reset(tickEvery)
		err := s.fill(moving.Load())
		if errors.Is(err, ripx.ErrFull) {
			timer.Reset(fullRetry)
			err = nil
		}
		// The hash goes ahead of the last batches, so that it adds no round trip.
		if err == nil && !ended && s.window.next == s.size {
			ended, err = true, s.end()
		}
		if err != nil {
			return err
		}
		select {
		case <-s.wake:
		case <-timer.C:
		case m := <-s.mailbox:
			return s.conclude(m, ended)
		case <-s.ctx.Done():
			if len(s.mailbox) > 0 && s.conclude(<-s.mailbox, ended) == nil {
				return nil // A receiver may hang up right after its last word.
			}
			return context.Cause(s.ctx)
		}
	}
}

// conclude takes the receiver's last word.
func (s *sender) conclude(m message, ended bool) error {
	if m.kind != kindDone || !ended {
		return errProtocol
	}
	s.refused = m.body
	return nil
}

func (s *sender) end() error {
	if s.finished == nil {
		return s.sendMessage(kindEnd, s.size, s.hash.Sum(nil))
	}
	dropped, err := s.finished()
	if err != nil {
		return err
	}
	return s.sendMessage(kindEnd, s.size, append(s.hash.Sum(nil), dropped...))
}

// fill sends the chunks that failed or found no room, and then new ones.
func (s *sender) fill(sharers int64) error {
	for _, c := range s.window.chunks {
		if c.state.Load() == unsent {
			if err := s.sendChunk(c); err != nil {
				return err
			}
		}
	}
	began := time.Now()
	for s.window.next < s.size && s.ctx.Err() == nil {
		// A slow source must not hold up repairs and reports until the window is full.
		if time.Since(began) > reportEvery {
			s.wake.Raise()
			break
		}
		room := s.window.room(sharers)
		if room == 0 {
			break
		}
		c, err := s.read(room)
		if err == nil && c != nil {
			err = s.sendChunk(c)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// read adds a chunk of at most room bytes to the window, in whole packets if it can.
// It returns nil if a stream of unknown length has nothing to send.
func (s *sender) read(room int) (*chunk, error) {
	if s.compressor.shrinking {
		room = min(room*readAhead, maxChunk)
	}
	if packet := s.maxPacket(); packet < room {
		room -= room % packet
	}
	w := &s.window
	c := &chunk{size: int(min(int64(room-batchHeader), s.size-w.next))}
	c.buffer = getBuffer(batchHeader + c.size)
	be.PutUint64(c.data, s.token)
	be.PutUint64(c.data[8:], uint64(w.next))
	n, err := s.readSource(c.data[batchHeader:][:c.size])
	if err != nil || n == 0 {
		putBuffer(c.buffer)
		return nil, err
	}
	c.size, c.length = n, batchHeader+n
	s.hash.Write(c.data[batchHeader:c.length])
	if s.extended {
		s.compressor.compress(c, w)
	}
	if c.length < len(c.data)/4 {
		c.shrinkBuffer()
	}
	w.add(c)
	return c, nil
}

// readSource fills b, unless a stream of unknown length pauses or ends.
func (s *sender) readSource(b []byte) (int, error) {
	if s.open == nil {
		return io.ReadFull(s.source, b)
	}
	n, ended, err := s.open.fill(b)
	if err != nil {
		return 0, cmp.Or(context.Cause(s.ctx), err)
	}
	if ended {
		s.size = s.window.next + int64(n)
	}
	return n, nil
}

// sendChunk cuts a chunk to suit the path as it is now, and hands it to the link.
func (s *sender) sendChunk(c *chunk) error {
	if c.attempts == maxAttempts {
		return linkFailure(errors.New("nothing gets through"))
	}
	c.packets = slices.AppendSeq(c.packets[:0], slices.Chunk(c.data[:c.length], s.maxPacket()))
	c.state.Store(flying)
	err := s.service.link.SendBatch(s.peer, ripx.Batch{Packets: c.packets, Done: func(o ripx.Outcome) {
		if o == ripx.Whole {
			c.state.Store(arrived)
		} else {
			c.state.Store(unsent)
		}
		s.wake.Raise()
	}})
	switch {
	case errors.Is(err, ripx.ErrFull):
		c.state.Store(unsent)
		return err
	case err != nil:
		return linkFailure(err)
	}
	c.attempts++
	return nil
}

func (s *sender) maxPacket() int { return max(s.service.link.MaxPacket(s.peer), transport.MaxPacket) }
