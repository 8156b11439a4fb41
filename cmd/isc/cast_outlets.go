package main

import "isc/internal/call"

// outletFlags choose where else a cast goes.
type outletFlags struct{}

func (outletFlags) start(where call.CastOptions, options call.Options) (*call.Call, error) {
	return call.Cast(where, options)
}
