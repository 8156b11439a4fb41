package video

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestOrderNeverSkipsAReference(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		frames, next := make([]frame, 20), uint16(65500)
		for i := range frames {
			frames[i] = frame{first: next, dependency: dependency{key: i%7 == 0}, stream: []byte{byte(i)}}
			next += rapid.Uint16Range(1, 9).Draw(t, "packets")
			frames[i].next = next
		}
		// Any frames come early or twice, and then all of them in any order.
		arrivals := append(rapid.SliceOf(rapid.SampledFrom(frames)).Draw(t, "early"), rapid.Permutation(frames).Draw(t, "all")...)
		var o order
		last := -1
		for _, f := range arrivals {
			o.push(f, time.Time{})
			for f, ok := o.pop(time.Time{}); ok; f, ok = o.pop(time.Time{}) {
				n := int(f.stream[0])
				if n <= last || !f.key && n != last+1 {
					t.Fatalf("frame %d followed %d", n, last)
				}
				last = n
			}
		}
		if last != len(frames)-1 || len(o.waiting) > 0 {
			t.Fatalf("stopped at %d with %d waiting", last, len(o.waiting))
		}
	})
}
