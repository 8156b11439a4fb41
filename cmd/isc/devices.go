package main

import (
	"fmt"

	"isc/internal/command"
)

type devicesCommand struct{}

func (devicesCommand) Help() string { return `Example: isc devices, then isc host --mic "NAME"` }

func (devicesCommand) Run() error {
	_, err := fmt.Println(command.ListDevices())
	return err
}
