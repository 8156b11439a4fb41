package filexfer

// A caller's function may block, so it gets a goroutine of its own and a pipe
// to the transfer's. The end of the transfer breaks the pipe, and does not wait
// for the function: a read of standard input, for one, cannot be interrupted.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"isc/services/filexfer/internal/tree"
	"isc/transport"
)

type (
	producer = func(context.Context, io.Writer) error
	consumer = func(context.Context, io.Reader) error
)

var (
	errShortStream = errors.New("the source ended before the size that was offered; send it again")
	errLongStream  = errors.New("the source has more than the size that was offered; send it again")
	errDropped     = errors.New("a file changed or could not be read once it was in the archive; send the folder again")
	errUnread      = errors.New("the receiver stopped reading before the end")
)

// SendFrom offers one participant a file of size bytes that is not on disk, and
// returns the transfer's ID. Once the offer is accepted, produce is called to write
// the contents, with a context that ends with the transfer. The receiver keeps the
// file only if produce writes exactly size bytes and returns nil.
//
// A negative size means that the file ends when produce returns. The receiver must have [Feature].
//
// The transfer fails if ctx ends first. The receiver is told the text of ctx's
// cause or of produce's error. A stream always starts from its beginning.
func (s *Service) SendFrom(ctx context.Context, to transport.Participant, name string, size int64,
	produce func(context.Context, io.Writer) error,
) (id int, err error) {
	entries := tree.Tree{{Name: name, Size: max(size, 0), Modified: time.Now()}}
	if name == "" || !entries[0].InRange() {
		return 0, fmt.Errorf("cannot send %q of %d bytes: the name or the size is out of range", printable(name), size)
	}
	if size < 0 {
		if !s.hasFeature(to) {
			return 0, fmt.Errorf("cannot send %s: %w", printable(name), errOlderReceiver)
		}
		entries[0].Size = tree.UnknownSize
	}
	t, err := s.startSending(to, entries[0], func(t *transfer) error { return t.sendStream(entries, produce) })
	if err != nil {
		return 0, err
	}
	t.endWith(ctx)
	return t.id, nil
}

// AcceptInto takes an offer, and calls consume to read it, with a context that ends
// with the transfer. Nothing is written to the download folder, and a folder is read
// as one zip archive. The reader returns [io.EOF] only if the checksum is right, and
// the sender's transfer is done only when consume has then returned nil.
//
// The transfer fails if ctx ends first. The sender is told the text of ctx's
// cause or of consume's error. [Config.AutoAccept] must be off.
func (s *Service) AcceptInto(ctx context.Context, id int, consume func(context.Context, io.Reader) error) error {
	return s.answer(id, func(t *transfer) {
		t.consume = consume
		t.endWith(ctx)
		t.accepted.Raise()
	})
}

// endWith fails the transfer if ctx ends before it does.
func (t *transfer) endWith(ctx context.Context) {
	forget := context.AfterFunc(ctx, func() { t.stop(context.Cause(ctx)) })
	context.AfterFunc(t.ctx, func() { forget() })
}

// pipe returns a pipe that breaks when the transfer ends.
func (t *transfer) pipe() (*io.PipeReader, *io.PipeWriter) {
	r, w := io.Pipe()
	context.AfterFunc(t.ctx, func() { w.CloseWithError(context.Cause(t.ctx)) })
	return r, w
}

func (t *transfer) sendStream(entries tree.Tree, produce producer) error {
	if err := t.offer(tree.Listing{Tree: entries}); err != nil {
		return err
	}
	s := &sender{transfer: t, size: entries[0].Size}
	if err := s.agreeOnBeginning(); err != nil {
		return err
	}
	w := s.connect()
	go func() {
		if err := produce(t.ctx, w); err != nil {
			t.stop(err)
			return
		}
		w.Close()
	}()
	if err := s.move(0); err != nil {
		return err
	}
	t.edit(func(v *Transfer) { v.Size = s.size })
	return nil
}

// connect makes the source of a stream, and returns the end that the producer writes.
func (s *sender) connect() io.WriteCloser {
	if s.size == tree.UnknownSize {
		source, w := newOpenSource(s.ctx)
		s.open = &source
		return w
	}
	r, w := s.pipe()
	s.source = streamSource{r}
	s.finished = func() ([]byte, error) { return nil, expectEnd(r) }
	return w
}

// agreeOnBeginning waits for the answer, and has the receiver drop what it holds.
// Comparing that with the source would use up bytes that cannot be read twice.
func (s *sender) agreeOnBeginning() error {
	m, err := s.expect(kindHolding, kindAccept)
	if err == nil && m.kind == kindHolding {
		m, err = s.expect(kindAccept)
	}
	if err != nil {
		return err
	}
	if err := s.check(nil, 0); err != nil {
		return err
	}
	if m.number > 0 {
		return s.restart()
	}
	return nil
}

// A streamSource reads what a producer writes, and holds it to the size offered.
type streamSource struct{ pipe *io.PipeReader }

func (s streamSource) Read(b []byte) (int, error) {
	n, err := s.pipe.Read(b)
	if err == io.EOF { //nolint:errorlint // A cause that wraps io.EOF is not the end of the stream.
		return n, errShortStream
	}
	return n, err
}

// expectEnd waits for the end of a stream that should have nothing left.
func expectEnd(r io.Reader) error {
	n, err := io.CopyN(io.Discard, r, 1)
	switch {
	case n > 0:
		return errLongStream
	case err == io.EOF: //nolint:errorlint // A cause that wraps io.EOF is not the end of the stream.
		return nil
	}
	return err
}

// receiveStream passes the stream to the consumer, and tells the sender once that has it all.
func (r *receiver) receiveStream(offered tree.Listing) error {
	refused := linksNotInZip(offered)
	r.noteLate(offered, nil, refused)
	contents, w := r.pipe()
	consumed := make(chan struct{})
	go func() {
		if err := r.runConsumer(offered, refused, contents); err != nil {
			r.stop(err)
			return
		}
		contents.CloseWithError(errUnread)
		close(consumed)
	}()
	r.out = w
	err := r.resume()
	if err == nil {
		err = r.move()
	}
	if r.ctx.Err() != nil {
		return context.Cause(r.ctx) // It says more than a broken pipe does.
	}
	if err != nil {
		return err
	}
	if len(r.dropped) > 0 {
		return errDropped
	}
	w.Close()
	select {
	case <-consumed:
	case <-r.ctx.Done():
		return context.Cause(r.ctx)
	}
	_ = r.sendMessage(kindDone, 0, refused) // The consumer has it whether or not the sender hears of it.
	return nil
}

func (r *receiver) runConsumer(offered tree.Listing, refused []byte, contents io.Reader) error {
	top := offered.Tree[0]
	if top.Kind != tree.Folder && len(top.Holes) == 0 {
		return r.consume(r.ctx, contents)
	}
	converted, w := r.pipe()
	go func() {
		if top.Kind == tree.Folder {
			w.CloseWithError(writeZip(w, offered, refused, contents))
		} else {
			w.CloseWithError(writeSparse(w, top, contents))
		}
	}()
	return r.consume(r.ctx, converted)
}

func writeSparse(w io.Writer, file tree.Entry, contents io.Reader) error {
	if err := file.Expand(w, contents); err != nil {
		return err
	}
	return expectEnd(contents)
}
