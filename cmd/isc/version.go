package main

import (
	"fmt"
	"runtime"
)

// version is set by the Makefile.
var version = "devel"

type versionCommand struct{}

func (versionCommand) Help() string { return "Example: isc version" }

func (versionCommand) Run() error {
	_, err := fmt.Printf("isc %s (%s, %s/%s)\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
