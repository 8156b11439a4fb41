//go:build !linux

package udp

import (
	"context"
	"errors"
)

func interfaceAddrs() []localAddr { return portableAddrs() }

func subscribe(context.Context) (wait func() (rerouted bool, err error), err error) {
	return nil, errors.ErrUnsupported
}
