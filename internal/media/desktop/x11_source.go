package desktop

import (
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jezek/xgb/damage"
	"github.com/jezek/xgb/xfixes"
	"github.com/jezek/xgb/xproto"

	"isc/internal/chans"
)

// pollInterval is how often the pointer is looked for, since the core protocol
// reports its moves only to the window under it.
const pollInterval = time.Second / 30

// An x11Source keeps a copy of its subject, and reads again only the part that
// the DAMAGE extension reports as drawn on.
type x11Source struct {
	display
	name    string
	window  xproto.Window // It is the root, unless the subject is a window.
	subject subject
	damage  damage.Damage // It is zero on a server without the extension.
	drawnOn xfixes.Region

	wake     chans.Signal  // It has a value after any event.
	gone     chan struct{} // It is closed with the connection.
	reshaped atomic.Bool   // It is set when the subject must be located again.
	closed   atomic.Bool

	mu      sync.Mutex // It is held while the fields below are in use.
	place   location   // Its area is empty while a window is hidden.
	frame   *image.RGBA
	reader  pixelReader
	pointer pointer
}

func newX11Source(d display, want request) (*x11Source, error) {
	s := &x11Source{display: d, window: d.root, wake: chans.NewSignal(), gone: make(chan struct{})}
	s.reader.display = d
	if err := s.choose(want); err != nil {
		return nil, err
	}
	if err := s.subscribe(); err != nil {
		return nil, err
	}
	size, err := s.size(s.window)
	if err != nil {
		return nil, err
	}
	s.reshaped.Store(true)
	go s.listen(size)
	return s, nil
}

func (s *x11Source) choose(want request) error {
	switch want.kind {
	case window:
		id, target, err := s.findWindow(want.name)
		if err != nil {
			return err
		}
		s.window, s.name = id, fmt.Sprintf("window %q", target.Name)
		s.subject, err = newWindowSubject(s.display, id)
		return err
	case region:
		s.subject = regionSubject{s.display, want.area}
		place, err := s.subject.locate()
		s.name = regionName(place.area)
		return err
	default:
		targets, _ := s.monitors()
		i := 0
		if want.name != "" {
			var err error
			if i, err = pick(targets, "monitor", want.name); err != nil {
				return err
			}
		}
		s.subject, s.name = monitorSubject{s.display, targets[i].Name}, targets[i].Spec
		return nil
	}
}

// subscribe asks for an event when the window is drawn on or changes shape.
func (s *x11Source) subscribe() error {
	xproto.ChangeWindowAttributes(s.Conn, s.window, xproto.CwEventMask, []uint32{xproto.EventMaskStructureNotify | xproto.EventMaskVisibilityChange})
	if !s.has("DAMAGE") {
		return nil
	}
	var damageErr, regionErr error
	s.damage, damageErr = damage.NewDamageId(s.Conn)
	s.drawnOn, regionErr = xfixes.NewRegionId(s.Conn)
	return errors.Join(damageErr, regionErr,
		xfixes.CreateRegionChecked(s.Conn, s.drawnOn, nil).Check(),
		damage.CreateChecked(s.Conn, s.damage, xproto.Drawable(s.window), damage.ReportLevelNonEmpty).Check())
}

// listen takes the server's events until the connection ends.
func (s *x11Source) listen(size image.Point) {
	defer close(s.gone)
	for {
		event, err := s.WaitForEvent()
		if err != nil {
			continue // A request whose failure matters is checked where it is made.
		}
		switch event := event.(type) {
		case nil:
			return
		case xproto.ConfigureNotifyEvent:
			// The root gets this when monitors are rearranged. A window that only moved keeps its pixmap.
			now := image.Pt(int(event.Width), int(event.Height))
			if now != size || s.window == s.root {
				s.reshaped.Store(true)
			}
			size = now
		case xproto.MapNotifyEvent, xproto.UnmapNotifyEvent, xproto.DestroyNotifyEvent, xproto.VisibilityNotifyEvent:
			// Visibility tells of a window that came back with the frame around it.
			s.reshaped.Store(true)
		}
		s.wake.Raise()
	}
}

func (s *x11Source) Name() string { return s.name }

func (s *x11Source) Next(ctx context.Context) (*image.RGBA, error) {
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	for {
		changed, err := s.refresh()
		switch {
		case s.closed.Load():
			return nil, os.ErrClosed
		case err != nil && !s.connected():
			return nil, errors.New("the display went away; " + checkDisplay)
		case err != nil:
			return nil, err
		case changed:
			return s.frame, nil
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-s.wake:
		case <-s.gone:
		case <-poll.C:
		}
	}
}

func (s *x11Source) connected() bool {
	_, err := s.size(s.root)
	return err == nil
}

// refresh brings the frame up to date.
func (s *x11Source) refresh() (changed bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed.Load() {
		return false, os.ErrClosed
	}
	stale := s.takeDamage()
	if s.reshaped.Swap(false) {
		if s.place, err = s.subject.locate(); err != nil && !errors.Is(err, errHidden) {
			return false, err
		}
		stale = s.place.area
	}
	area := s.place.area
	moved, err := s.pointer.follow(s.display, s.window, area)
	if err != nil {
		return false, err
	}
	if stale = stale.Intersect(area); area.Empty() || stale.Empty() && !moved {
		return false, nil
	}

	s.pointer.erase(s.frame)
	if s.frame == nil || s.frame.Rect.Size() != area.Size() {
		s.frame = image.NewRGBA(image.Rectangle{Max: area.Size()})
	}
	into := s.frame.SubImage(stale.Sub(area.Min)).(*image.RGBA)
	err = s.reader.read(into, s.place.drawable, stale.Min.Add(image.Pt(s.place.border, s.place.border)))
	if errors.As(err, new(xproto.MatchError)) { // The subject shrank a moment ago.
		s.reshaped.Store(true)
		return false, nil
	}
	s.pointer.draw(s.frame)
	return true, err
}

// takeDamage returns the bounds of what was drawn since the last call.
func (s *x11Source) takeDamage() image.Rectangle {
	if s.damage == 0 {
		return s.place.area
	}
	damage.Subtract(s.Conn, s.damage, xfixes.RegionNone, s.drawnOn)
	drawn, err := xfixes.FetchRegion(s.Conn, s.drawnOn).Reply()
	if err != nil {
		return s.place.area
	}
	return rectangle(drawn.Extents)
}

func (s *x11Source) Close() error {
	s.closed.Store(true)
	s.Conn.Close()
	go func() { // A frozen server could hold up refresh, and must not hold up the caller.
		s.mu.Lock()
		defer s.mu.Unlock()
		s.reader.release()
	}()
	return nil
}
