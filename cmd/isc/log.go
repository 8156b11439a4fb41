package main

import (
	"os"

	"github.com/adrg/xdg"
)

// openLog returns the file that takes stderr while the screen is up. Having
// nowhere to log is no reason to refuse a call.
func openLog() *os.File {
	if path, err := xdg.StateFile("isc/last.log"); err == nil {
		if file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC|os.O_APPEND, 0o600); err == nil {
			return file
		}
	}
	file, _ := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	return file
}
