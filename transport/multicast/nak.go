package multicast

import (
	"math"
	"slices"
	"time"
)

// delay is T_r.
func (r *Receiver) delay() time.Duration {
	return min(max(time.Duration(r.beat.Delay)*time.Microsecond, minDelay), maxDelay)
}

// lastNAK is P_i - 2 T_r, or sooner if the sender will have forgotten the packet by then.
func (r *Receiver) lastNAK(s *slot) time.Time {
	window := r.buffer
	if !r.beatAt.IsZero() {
		window = min(window, time.Duration(r.beat.History)*time.Millisecond)
	}
	return s.due.Add(window - 2*r.delay())
}

func (r *Receiver) logAudience() float64 { return math.Log(max(float64(r.beat.Audience), 1)) }

// backOff draws a share of the longest wait. In a large audience it is crowded
// towards the end, so that whoever draws first is likely to be well ahead of the
// next (Nonnenmacher and Biersack's exponential timers). For one receiver it is uniform.
func (r *Receiver) backOff() float64 {
	lambda := r.logAudience() + 0.01
	return math.Log1p(r.rng.Float64()*math.Expm1(lambda)) / lambda
}

// wait returns when to NAK: within 2 T_r for one receiver, longer for more, and never after last.
func (r *Receiver) wait(from, last time.Time, fraction float64) time.Time {
	longest := min(time.Duration(float64(2*r.delay())*(1+3*r.logAudience())), max(last.Sub(from), 0))
	return from.Add(time.Duration(fraction * float64(longest)))
}

// awaitRepair puts off the next NAK, since one has been sent, until its repair is overdue.
func (r *Receiver) awaitRepair(now time.Time, s *slot) {
	s.nakAt = r.wait(now.Add(3*r.delay()+time.Millisecond), r.lastNAK(s), r.backOff())
}

// suppressNAKs strikes off what another receiver has asked for. A NAK from one with
// heavy loss may be refused, so it speaks only for others like it.
func (r *Receiver) suppressNAKs(now time.Time, n nak, runs []byte) {
	if n.ID == r.id || len(r.missing) == 0 || n.Heavy && !r.reception.heavy() {
		return
	}
	eachNAKed(runs, func(seq uint32) {
		if s := r.slot(seq); s != nil && s.payload == nil {
			r.awaitRepair(now, s)
		}
	})
}

// nextNAK lists all that is due, or returns nil.
func (r *Receiver) nextNAK(now time.Time) []byte {
	repairing := r.Repairing(now)
	r.missing = slices.DeleteFunc(r.missing, func(seq uint32) bool {
		s := r.slot(seq)
		return s == nil || s.payload != nil || !repairing || now.After(r.lastNAK(s))
	})
	var runs []run
	for _, seq := range r.missing {
		s, last := r.slot(seq), len(runs)-1
		switch {
		case now.Before(s.nakAt):
			continue
		case last >= 0 && runs[last].First+uint32(runs[last].Count) == seq && runs[last].Count < maxRun:
			runs[last].Count++
		case len(runs) < maxRuns:
			runs = append(runs, run{seq, 1})
		default:
			continue
		}
		r.awaitRepair(now, s)
	}
	if runs == nil {
		return nil
	}
	message := encode([]byte{kindNAK}, nak{ID: r.id, Heavy: r.reception.heavy()})
	for _, gap := range runs {
		message = encode(message, gap)
	}
	return message
}
