package imageedit

import (
	"context"
	"fmt"
	"image"
	"slices"

	"isc/internal/media/pixels"
	"isc/internal/oplog"
	"isc/sketch"
)

// A frame is a finished picture.
type frame struct {
	Scene
	revision int   // This is the revision of the recipe that was drawn.
	err      error // If set, the picture will never be whole.
}

// latest returns the newest frame, and a channel that is closed when there is a newer.
func (s *Service) latest() (frame, <-chan struct{}) {
	s.frameMu.Lock()
	defer s.frameMu.Unlock()
	return s.frame, s.replaced
}

func (s *Service) publish(f frame) {
	s.frameMu.Lock()
	f.Version = s.frame.Version + 1
	close(s.replaced)
	s.frame, s.replaced = f, make(chan struct{})
	s.frameMu.Unlock()
	s.changed()
}

// render draws the newest recipe. Those that come and go meanwhile are skipped.
func (s *Service) render() {
	var e renderer
	var reported oplog.ID
	for {
		select {
		case <-s.redraw:
		case <-s.ctx.Done():
			return
		}
		r := s.recipe()
		if r.refused.err != nil && r.refused.id != reported {
			reported = r.refused.id
			s.fail(r.refused.err)
		}
		if r.opened != e.opened {
			e = renderer{opened: r.opened}
			s.images.want(r.original)
		}
		loaded := !r.empty() && !e.whole && e.err == nil && s.load(&e, r.original)
		if last, _ := s.latest(); loaded || r.revision != last.revision {
			if f := e.paint(s.ctx, r); s.ctx.Err() == nil {
				s.publish(f)
				s.reportLabels(r)
			}
		}
	}
}

func (s *Service) reportLabels(r recipe) {
	for _, m := range r.marks {
		if m.Kind == sketch.Label && s.config.Labelled != nil {
			s.config.Labelled(m.Text)
		}
	}
}

func (s *Service) fail(err error) {
	if s.config.Failed != nil {
		s.config.Failed(err)
	}
}

// load puts the best pixels to hand in the renderer, and reports whether that changed it.
func (s *Service) load(e *renderer, o original) bool {
	source, ok := s.images.collect(o.digest)
	if ok && (source.Pixels == nil || source.Orientation != o.orientation || source.Pixels.Rect.Size() != o.size) {
		if e.base == nil {
			// Showing the preview first frees the previous image, which makes room for decoding.
			e.base = decodePreview(o)
			s.redraw.Raise()
			return true
		}
		var err error
		source.Pixels, err = pixels.Decode(source.Data, o.orientation, func(size image.Point) bool { return size == o.size })
		if err != nil {
			e.err = fmt.Errorf("cannot read the shared image: %w", err)
			s.fail(e.err)
		}
	}
	switch {
	case source.Pixels != nil:
		*e = renderer{opened: e.opened, base: source.Pixels, whole: true}
	case e.base == nil:
		e.base = decodePreview(o)
	default:
		return e.err != nil
	}
	return true
}

// A renderer keeps the work that the next frame can start from.
type renderer struct {
	opened oplog.ID
	base   *image.RGBA // the original if whole, and otherwise its preview
	whole  bool
	err    error

	edits  []Edit
	edited *image.RGBA // base after edits
	size   image.Point // the full size after edits
}

// paint stops short if ctx ends.
func (e *renderer) paint(ctx context.Context, r recipe) frame {
	f := frame{Scene: Scene{Size: r.size}, revision: r.revision, err: e.err}
	if r.empty() {
		return f
	}
	if e.edited == nil || len(e.edits) > len(r.edits) || !slices.Equal(e.edits, r.edits[:len(e.edits)]) {
		e.edits, e.edited, e.size = nil, e.base, r.original.size
	}
	for len(e.edits) < len(r.edits) && ctx.Err() == nil {
		next := r.edits[len(e.edits)]
		e.edits, e.edited, e.size = append(e.edits, next), next.apply(e.edited, e.size), next.sizeAfter(e.size)
	}
	f.Image = e.edited
	if len(r.marks) > 0 {
		f.Image = pixels.Clone(e.edited)
	}
	// The scale is exactly 1 when the image is whole. Annotations lie on top and no edit
	// reads their pixels, so fonts that differ cannot make the documents differ.
	view := sketch.View{Scale: float64(f.Image.Rect.Dx()) / float64(r.size.X), SystemFont: true}
	for i := 0; i < len(r.marks) && ctx.Err() == nil; i++ {
		sketch.Draw(f.Image, r.marks[i].Shape, view)
	}
	if e.whole {
		f.Progress = 1
	}
	return f
}
