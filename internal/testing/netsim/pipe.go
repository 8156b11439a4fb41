package netsim

import (
	"math/rand/v2"
	"time"
)

// headerSize is what IPv4 and UDP add to a datagram, in bytes.
const headerSize = 28

// Conditions describe one direction of a path. The zero value is perfect.
type Conditions struct {
	Delay     time.Duration // one way
	Jitter    time.Duration // mean of an exponential extra delay
	Reorder   bool          // whether jitter may change the order
	Loss      float64       // long-run share lost
	Burst     float64       // mean length of a run of losses; up to 1 means independent
	Duplicate float64       // share that arrives twice
	Rate      float64       // bit/s; 0 is unlimited
	Queue     time.Duration // drop-tail queue ahead of Rate
	Police    bool          // the queue is a token bucket: it drops as a queue would, but delays nothing
	MTU       int           // larger packets vanish, IP header included; 0 is unlimited
	Radio     Radio         // makes Rate fade and stall
}

// Counters say what became of the datagrams offered to a pipe.
type Counters struct{ Packets, Bytes, Lost, Overflowed int }

// A Pipe is the model behind one direction of a path: a queue, then loss, then delay.
type Pipe struct {
	Conditions
	Counters
	rng    *rand.Rand
	cell   cell
	losing bool
	idle   time.Time // when the queue will have drained
	latest time.Time // arrival
}

// NewPipe returns a pipe whose luck follows from seed.
func NewPipe(c Conditions, seed uint64) *Pipe {
	return &Pipe{Conditions: c, rng: rand.New(rand.NewPCG(seed, 0)), cell: cell{rng: rand.New(rand.NewPCG(seed, 1))}}
}

// Pass offers a datagram, and returns when it arrives and in how many copies.
func (p *Pipe) Pass(now time.Time, size int) (at time.Time, copies int) {
	size += headerSize
	p.Packets++
	p.Bytes += size
	if p.MTU > 0 && size > p.MTU {
		p.Lost++
		return at, 0
	}
	if p.Rate > 0 && p.Radio.Turn > 0 {
		leaves, ok := p.cell.send(now, size, p.Conditions)
		if !ok {
			p.Overflowed++
			return at, 0
		}
		p.idle, now = leaves, leaves
	} else if p.Rate > 0 {
		if p.Backlog(now) > p.Queue {
			p.Overflowed++
			return at, 0
		}
		p.idle = now.Add(p.Backlog(now) + time.Duration(float64(8*size)/p.Rate*float64(time.Second)))
		if !p.Police {
			now = p.idle
		}
	}
	if p.losing = p.rng.Float64() < p.lossChance(); p.losing {
		p.Lost++
		return at, 0
	}
	at = now.Add(p.Delay + time.Duration(p.rng.ExpFloat64()*float64(p.Jitter)))
	if !p.Reorder && at.Before(p.latest) {
		at = p.latest
	}
	p.latest = at
	if p.rng.Float64() < p.Duplicate {
		return at, 2
	}
	return at, 1
}

// Backlog returns how long a datagram offered now would queue.
func (p *Pipe) Backlog(now time.Time) time.Duration { return max(p.idle.Sub(now), 0) }

// lossChance is Gilbert's two-state model.
func (p *Pipe) lossChance() float64 {
	switch {
	case p.Burst <= 1 || p.Loss >= 1:
		return p.Loss
	case p.losing:
		return 1 - 1/p.Burst
	}
	return p.Loss / (1 - p.Loss) / p.Burst
}
