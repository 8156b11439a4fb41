package udp

import (
	"context"
	"slices"
	"time"

	"isc/internal/chans"
)

// compareEvery is how often the addresses are compared where the system does not tell of changes.
const compareEvery = time.Second

// Changes signals when this machine's addresses or routes have changed, and is closed
// when ctx ends. Changes that come before a signal is taken share that signal. One move
// between networks may give several, and some do not affect the caller's path.
func Changes(ctx context.Context) <-chan struct{} {
	changes := chans.NewSignal()
	wait, err := subscribe(ctx)
	if err != nil {
		wait = func() (bool, error) { return false, pause(ctx) }
	}
	addrs, sources := interfaceAddrs(), defaultSources()
	go func() {
		defer close(changes)
		for {
			rerouted, err := wait()
			if err != nil {
				return
			}
			newAddrs, newSources := interfaceAddrs(), defaultSources()
			if rerouted || !slices.Equal(addrs, newAddrs) || !slices.Equal(sources, newSources) {
				changes.Raise()
			}
			addrs, sources = newAddrs, newSources
		}
	}()
	return changes
}

func pause(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(compareEvery):
		return nil
	}
}
