// Package record writes a call to a fragmented MP4 file: the pictures tiled on
// one H.264 canvas, and the sounds mixed into one Opus track.
//
// Both tracks are stamped from one clock, which starts with the first sound or
// picture. Callers only copy. One goroutine paints and encodes pictures; another
// encodes the sound and appends a fragment twice a second, so that a file cut
// off at any moment plays up to its last fragment.
package record

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"isc/internal/atomicfile"
	"isc/internal/chans"
	"isc/internal/media/picture"
)

const (
	fragmentPeriod = 500 * time.Millisecond
	// maxWaiting is how many pictures may wait for a slow disk. Later ones are
	// left out, and so is sound beyond the length of a soundBuffer.
	maxWaiting = 8 * frameRate
)

// ErrEmpty means that no sound or picture ever came. The file has been removed.
var ErrEmpty = errors.New("there was no sound or picture to record")

// A Recorder is safe for concurrent use, and only Close waits for the disk.
type Recorder struct {
	path   string
	file   *mp4
	canvas *canvas
	mixer  *mixer

	start    atomic.Pointer[time.Time]
	changed  chans.Signal
	pictures chan frame
	stop     chan struct{}
	failed   chan struct{}
	failing  sync.Once
	err      error
	running  sync.WaitGroup
}

// Create starts a recording of whichever of the sources hold a picture. If the
// name is taken it gets a number. The caller must call Close, once.
func Create(path string, sources []*picture.Latest) (*Recorder, error) {
	if !strings.EqualFold(filepath.Ext(path), ".mp4") {
		return nil, fmt.Errorf("cannot record to %q: recordings are MP4 files; end the name with .mp4", path)
	}
	file, err := atomicfile.Reserve(path, 0o666)
	if err == nil {
		var r *Recorder
		r, err = newRecorder(file, sources)
		if err == nil {
			return r, nil
		}
		file.Close()
		os.Remove(file.Name())
	}
	return nil, fmt.Errorf("cannot record to %q: %w; check that the folder exists, may be written and has room", path, cause(err))
}

func newRecorder(file storage, sources []*picture.Latest) (r *Recorder, err error) {
	r = &Recorder{
		path: file.Name(), changed: chans.NewSignal(), pictures: make(chan frame, maxWaiting),
		stop: make(chan struct{}), failed: make(chan struct{}),
	}
	r.mixer, err = newMixer()
	if err != nil {
		return nil, err
	}
	r.canvas, err = newCanvas(sources)
	if err != nil {
		return nil, err
	}
	first, err := r.canvas.encode(0)
	if err == nil {
		r.file, err = newMP4(file, first)
	}
	if err != nil {
		r.canvas.close()
		return nil, err
	}
	r.running.Go(func() { r.fail(r.paint()) })
	r.running.Go(func() { r.fail(r.write()) })
	return r, nil
}

// cause leaves out the name of the file, which the caller gives.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// Path returns the name of the file.
func (r *Recorder) Path() string { return r.path }

// Failed is closed if the recording cannot go on. Close says why.
func (r *Recorder) Failed() <-chan struct{} { return r.failed }

func (r *Recorder) fail(err error) {
	if err != nil {
		r.failing.Do(func() {
			r.err = err
			close(r.failed)
		})
	}
}

// Hear takes the block of 48 kHz mono that a source is sounding now.
func (r *Recorder) Hear(source Source, block []int16) {
	r.mixer.buffers[source].add(samples(r.now()), block)
}

// Look says that a picture has changed, come or gone.
func (r *Recorder) Look() {
	r.changed.Raise()
}

// now reads the clock, which its first use starts.
func (r *Recorder) now() time.Duration {
	if !r.started() {
		r.start.CompareAndSwap(nil, new(time.Now()))
	}
	return time.Since(*r.start.Load())
}

func (r *Recorder) started() bool { return r.start.Load() != nil }

// paint encodes the canvas when it changes, and now and then when it does not.
func (r *Recorder) paint() error {
	still := time.NewTicker(fragmentPeriod / 2)
	defer still.Stop()
	for next := int64(1); ; {
		select {
		case <-r.changed:
		case <-still.C:
		case <-r.stop:
			return nil
		}
		still.Reset(fragmentPeriod / 2)
		if !r.canvas.gather() && !r.started() || len(r.pictures) == maxWaiting {
			continue
		}
		next = max(next, int64(r.now()/framePeriod))
		f, err := r.canvas.encode(next)
		if err != nil {
			return err
		}
		r.pictures <- f
		next++
		// A picture may be early by one period, so that jitter drops none.
		time.Sleep(time.Duration(next-1)*framePeriod - r.now())
	}
}

func (r *Recorder) write() error {
	tick := time.NewTicker(fragmentPeriod)
	defer tick.Stop()
	for {
		select {
		case <-tick.C:
		case <-r.stop:
			return nil
		}
		if r.started() {
			if err := r.flush(samples(r.now())-maxStray, false); err != nil {
				return err
			}
		}
	}
}

// flush writes a fragment with the waiting pictures, and the sound up to a sample.
func (r *Recorder) flush(until int64, last bool) error {
	for range len(r.pictures) {
		r.file.addPicture(<-r.pictures)
	}
	if err := r.mixer.encode(until, r.file.addSound); err != nil {
		return err
	}
	return r.file.flush(last)
}

// Close finishes the file. After any error but ErrEmpty, it holds what came before.
func (r *Recorder) Close() error {
	close(r.stop)
	r.running.Wait()
	r.canvas.close()
	if !r.started() {
		_ = r.file.close()
		os.Remove(r.path)
		return ErrEmpty
	}
	if r.err == nil {
		r.err = r.flush(samples(r.now())+packetSamples, true)
	}
	if err := cmp.Or(r.err, r.file.close()); err != nil {
		return fmt.Errorf("the recording stopped: %w; %q holds what came before, and /record FILE starts another", cause(err), r.path)
	}
	return nil
}
