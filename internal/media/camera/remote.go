package camera

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/pion/rtp"

	"isc/internal/media/ffmpeg"
	"isc/internal/media/h264"
	"isc/internal/media/picture"
	"isc/internal/media/y4m"
	"isc/internal/stream/rtsp"
)

const (
	// remotePatience bounds the wait for a first picture, which needs a key frame.
	remotePatience = 15 * time.Second
	reconnectPause = time.Second
	// decodeBacklog is how many pictures may wait for ffmpeg: enough for the cached
	// group that a server sends first. Beyond it they are dropped until a key frame.
	decodeBacklog = 256
	// delimiter ends a picture. Without it ffmpeg would wait for the next to begin.
	delimiter = h264.StartCode + "\x09\xf0"
)

// decodeArgs hold no picture back: there is no probing and no frame threading.
// The rate is nominal, and makes ffmpeg write each picture exactly once.
var decodeArgs = []string{
	"-probesize", "32", "-fpsprobesize", "0", "-thread_type", "slice", "-r", "25", "-f", "h264", "-i", "pipe:0",
	"-vf", movieFilter, "-pix_fmt", "yuv420p", "-threads", "1", "-flush_packets", "1", "-f", "yuv4mpegpipe", "-",
}

// A remote is an IP camera. isc pulls its stream, so that ffmpeg, which decodes
// every profile, never sees the address. Only the newest picture is kept.
type remote struct {
	url    string
	stop   context.CancelCauseFunc
	giveUp *time.Timer   // The first picture stops it.
	fresh  chan struct{} // It signals that newest has not been taken.
	ended  chan struct{}
	err    error // It holds the cause once ended is closed.

	mu            sync.Mutex
	newest, given *image.YCbCr
}

// openRemote does not wait for the camera, so that Close can end the wait.
func openRemote(url string) (Source, error) {
	if err := rtsp.Check(url); err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancelCause(context.Background())
	r := &remote{url: url, stop: stop, fresh: make(chan struct{}, 1), ended: make(chan struct{})}
	r.giveUp = time.AfterFunc(remotePatience, func() {
		stop(fmt.Errorf("%s gave no picture in %v; set the camera to send a key frame every few seconds", rtsp.Redact(url), remotePatience))
	})
	go func() {
		defer close(r.ended)
		defer r.giveUp.Stop()
		r.err = r.run(ctx)
	}()
	return r, nil
}

// run fails if there is no first picture, since the address may be wrong. A
// camera that drops later is waited for.
func (r *remote) run(ctx context.Context) error {
	for {
		err := r.connect(ctx)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if r.newest == nil || errors.Is(err, rtsp.ErrRefused) { // Only this goroutine writes newest.
			return err
		}
		slog.Warn("reconnecting to the camera", "error", err)
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(reconnectPause):
		}
	}
}

// connect runs one connection and its decoder until either fails.
func (r *remote) connect(ctx context.Context) error {
	decoder, in, err := ffmpeg.Filter(decodeArgs...)
	if err != nil {
		return fmt.Errorf("cannot play %s: %w", rtsp.Redact(r.url), err)
	}
	ctx, fail := context.WithCancelCause(ctx)
	pictures := make(chan rtsp.Picture, decodeBacklog)
	var running sync.WaitGroup
	running.Go(func() { feed(in, pictures) })
	running.Go(func() {
		fail(r.pull(ctx, pictures))
		close(pictures)
		decoder.Close()
	})
	err = r.read(decoder)
	fail(fmt.Errorf("cannot decode %s: %w; check that ffmpeg plays it", rtsp.Redact(r.url), err))
	running.Wait()
	return context.Cause(ctx)
}

func (r *remote) pull(ctx context.Context, pictures chan<- rtsp.Picture) error {
	var (
		assembler rtsp.Assembler
		primer    rtsp.Primer
		skipping  bool
	)
	offer := func(whole rtsp.Picture) {
		if pic, ok := primer.Prime(whole); ok && (pic.Key || !skipping) {
			select {
			case pictures <- pic:
				skipping = false
			default:
				skipping = true
			}
		}
	}
	return rtsp.Pull(ctx, r.url, func(p rtsp.Params) { primer.Params = p }, func(p *rtp.Packet) { assembler.Add(p, offer) })
}

func feed(in io.WriteCloser, pictures <-chan rtsp.Picture) {
	defer in.Close()
	var stream []byte
	for pic := range pictures {
		stream = stream[:0]
		for _, unit := range pic.Units {
			stream = append(append(stream, h264.StartCode...), unit...)
		}
		stream = append(stream, delimiter...)
		if _, err := in.Write(stream); err != nil {
			return // The reader reports why.
		}
	}
}

func (r *remote) read(decoder io.Reader) error {
	frames, err := y4m.NewReader(decoder)
	if err != nil {
		return err
	}
	for {
		pic, err := frames.Next()
		if err != nil {
			return err
		}
		r.giveUp.Stop()
		r.keep(pic)
	}
}

func (r *remote) keep(pic *image.YCbCr) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.newest = picture.Copy(r.newest, pic)
	select {
	case r.fresh <- struct{}{}:
	default:
	}
}

func (r *remote) Next() (*image.YCbCr, error) {
	select {
	case <-r.ended:
		return nil, r.err
	case <-r.fresh:
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.given = picture.Copy(r.given, r.newest)
	return r.given, nil
}

func (r *remote) Close() error {
	r.stop(os.ErrClosed)
	<-r.ended
	select {
	case <-r.fresh: // Otherwise Next might still return it.
	default:
	}
	return nil
}
