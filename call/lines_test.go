package call_test

import (
	"isc/call"
	"isc/internal/command"
)

func init() { call.RunLine = command.Run }
