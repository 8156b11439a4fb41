//go:build !linux

package audio

import "context"

// priority does nothing here. The sound system raises the device's own thread.
type priority struct{}

func (*priority) raise()                {}
func (*priority) guard(context.Context) {}
