package video

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// The model decoder knows which picture each buffer holds, as a real one does not.
func TestEveryPictureShownHasItsReference(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var (
			c                chain
			o                order
			now              = time.Unix(1, 0)
			encoder, decoder [slots + 1]uint16 // Element 0 is the picture before.
			references       = map[uint16]uint16{}
			travelling       []frame
			undecided        []uint16
			arrived          = map[uint16]bool{}
			next             = uint16(65530)
		)
		store := func(buffers *[slots + 1]uint16, f frame) {
			for s := range slots + 1 {
				if f.key || s == noSlot || s == f.keep {
					buffers[s] = f.first
				}
			}
		}
		send := func(*rapid.T) {
			now = now.Add(keySpacing)
			d, _ := c.plan(now, true)
			f := frame{dependency: d, first: next, next: next + 1, stream: []byte{0}}
			f.key = f.key || len(references) == 0
			references[next] = encoder[d.refer]
			store(&encoder, f)
			c.onSend(now, next, f.dependency)
			travelling, undecided, next = append(travelling, f), append(undecided, next), next+1
		}
		deliver := func(i int) {
			arrived[travelling[i].first] = true
			o.push(travelling[i], now)
			travelling = slices.Delete(travelling, i, i+1)
			for f, ok := o.pop(now); ok; f, ok = o.pop(now) {
				if !f.key && decoder[f.refer] != references[f.first] {
					t.Fatalf("picture %d was decoded against %d, not %d", f.first, decoder[f.refer], references[f.first])
				}
				store(&decoder, f)
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"send": send,
			"arrive": func(t *rapid.T) {
				if len(travelling) > 0 {
					deliver(rapid.IntRange(0, len(travelling)-1).Draw(t, "which"))
				}
			},
			"end a batch": func(t *rapid.T) {
				if len(undecided) > 0 {
					i := rapid.IntRange(0, len(undecided)-1).Draw(t, "which")
					c.onOutcome(undecided[i], arrived[undecided[i]] && rapid.Bool().Draw(t, "acknowledged"))
					undecided = slices.Delete(undecided, i, i+1)
				}
			},
		})
		// Once the fate of all is known, the very next picture can be shown.
		for _, first := range undecided {
			c.onOutcome(first, arrived[first])
		}
		send(t)
		deliver(len(travelling) - 1)
		if decoder[0] != next-1 {
			t.Fatalf("picture %d was not shown", next-1)
		}
	})
}
