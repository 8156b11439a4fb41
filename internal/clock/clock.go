// Package clock helps state machines with deadlines, where the zero time means never.
package clock

import "time"

// Earliest returns the sooner of two deadlines.
func Earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// Due reports whether a deadline has come.
func Due(deadline, now time.Time) bool { return !deadline.IsZero() && !now.Before(deadline) }
