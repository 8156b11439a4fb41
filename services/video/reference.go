package video

import (
	"slices"
	"time"
)

// A slot is a place where both ends of a codec keep a picture for long. They are numbered from 1.
type slot uint8

const (
	noSlot slot = 0
	// slots is how many are used: one holds a picture that has arrived, while a newer one travels to the other.
	slots slot = 2

	// keySpacing is the least time between key frames, whatever peers ask.
	keySpacing = 100 * time.Millisecond
)

// A dependency says how a picture relates to others. The zero value refers to the picture before.
type dependency struct {
	key       bool
	refer     slot   // If set, the picture refers to this slot alone.
	reference uint16 // This is the first sequence number of the picture in that slot.
	keep      slot   // If set, the picture is stored in this slot. A key frame is stored in all.
}

// A chain follows the pictures that each depend on the one before, and decides
// what the next refers to. After a loss that is a kept picture known to have
// arrived, or failing that nothing, which makes a key frame.
type chain struct {
	// pending runs from the oldest picture of the chain that is unacknowledged.
	pending []chainLink
	broken  bool
	needKey bool
	keySent time.Time

	safe      slot // It holds a picture that the far end could decode, if it is not noSlot.
	safeFirst uint16
}

type chainLink struct {
	dependency
	first uint16
	acked bool
}

// plan returns the next picture's dependency, and false if no picture would be of use yet.
func (c *chain) plan(now time.Time, longTerm bool) (d dependency, ok bool) {
	if longTerm && c.broken && len(c.pending) > 0 && c.pending[0].key {
		return d, false // The key frame may yet arrive, and be referred to.
	}
	longTerm = longTerm && c.safe != noSlot
	wantKey := c.needKey || c.broken && !longTerm
	switch {
	case wantKey && now.Sub(c.keySent) >= keySpacing:
		return dependency{key: true}, true
	case !longTerm:
		return d, !c.broken
	case c.broken:
		d.refer, d.reference = c.safe, c.safeFirst
	case slices.ContainsFunc(c.pending, func(l chainLink) bool { return l.keep != noSlot }):
		return d, true
	}
	d.keep = c.safe%slots + 1
	return d, true
}

// onSend adds a picture. One that starts the chain afresh makes the fate of those before it irrelevant.
func (c *chain) onSend(now time.Time, first uint16, d dependency) {
	if d.key {
		*c = chain{keySent: now}
	}
	if d.refer != noSlot {
		c.pending, c.broken = nil, false
	}
	c.pending = append(c.pending, chainLink{dependency: d, first: first})
}

// onOutcome records whether a picture arrived whole.
func (c *chain) onOutcome(first uint16, whole bool) {
	i := slices.IndexFunc(c.pending, func(l chainLink) bool { return l.first == first })
	if i < 0 {
		return
	}
	if !whole {
		c.pending, c.broken = c.pending[:i], true
		return
	}
	c.pending[i].acked = true
	for len(c.pending) > 0 && c.pending[0].acked {
		switch l := c.pending[0]; {
		case l.key:
			c.safe, c.safeFirst = slots, l.first
		case l.keep != noSlot:
			c.safe, c.safeFirst = l.keep, l.first
		}
		c.pending = c.pending[1:]
	}
}

// requestKey takes a PLI, unless a repair that may answer it is due or on its
// way. A viewer whom that does not help asks again.
func (c *chain) requestKey() {
	repairing := c.broken || len(c.pending) > 0 && (c.pending[0].key || c.pending[0].refer != noSlot)
	c.needKey = c.needKey || !repairing
}
