package camera

import (
	"context"
	"image"
	"os"
	"time"

	"isc/internal/fifo"
	"isc/internal/media/y4m"
)

// reopenInterval keeps an unnamed pipe, which reopens at once and empty when
// its writer has gone, from making a busy loop.
const reopenInterval = 100 * time.Millisecond

// A pipe gives y4m frames as they arrive. When a writer leaves, it waits for
// the next.
type pipe struct {
	path   string
	ctx    context.Context
	stop   context.CancelFunc
	reopen pacer
	frames *y4m.Reader // It is nil between writers.
	hangUp func()
}

func newPipe(path string) *pipe {
	ctx, stop := context.WithCancel(context.Background())
	return &pipe{path: path, ctx: ctx, stop: stop}
}

func (p *pipe) Next() (*image.YCbCr, error) {
	for {
		pic, err := p.read()
		switch {
		case p.ctx.Err() != nil:
			return nil, os.ErrClosed
		case err == nil:
			return pic, nil
		case !ended(err):
			return nil, unplayable(p.path, err)
		}
		p.hangUp()
		p.frames = nil
	}
}

func (p *pipe) read() (*image.YCbCr, error) {
	if p.frames == nil {
		if err := p.connect(); err != nil {
			return nil, err
		}
	}
	return p.frames.Next()
}

func (p *pipe) connect() error {
	if err := p.reopen.wait(p.ctx.Done(), reopenInterval); err != nil {
		return err
	}
	file, err := fifo.Open(p.ctx, p.path, os.O_RDONLY)
	if err != nil {
		return err
	}
	forget := context.AfterFunc(p.ctx, func() { file.Close() })
	p.hangUp = func() {
		forget()
		file.Close()
	}
	p.frames, err = y4m.NewReader(file)
	return err
}

func (p *pipe) Close() error {
	p.stop()
	return nil
}
