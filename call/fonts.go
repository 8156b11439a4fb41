package call

import (
	"isc/internal/chans"
	"isc/internal/diagram"
	"isc/internal/typeset"
)

// A fontAdviser tells the user, once for each script, which font would draw the text
// that anybody has put on the board or the image.
type fontAdviser struct {
	session *session
	adviser typeset.Adviser
}

func (f *fontAdviser) check(text string) {
	for _, advice := range f.adviser.Advise(text) {
		f.session.events.add(Notice{advice})
	}
}

// watch checks a board's text after each change, until the call ends. It does so outside
// the board's lock, since the first look for a font can take a while.
func (f *fontAdviser) watch(board diagram.Board, changed chans.Signal) {
	var texts []string
	for {
		select {
		case <-changed:
		case <-f.session.ctx.Done():
			return
		}
		texts = texts[:0]
		board.View(func(scene diagram.Scene) {
			for _, page := range scene.Pages {
				for i := range page {
					if page[i].Text != "" {
						texts = append(texts, page[i].Text)
					}
				}
			}
		})
		for _, text := range texts {
			f.check(text)
		}
	}
}
