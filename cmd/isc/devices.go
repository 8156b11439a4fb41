package main

import (
	"fmt"

	"isc/internal/audio"
	"isc/internal/camera"
)

type devicesCommand struct{}

func (devicesCommand) Help() string { return `Example: isc devices, then isc host --mic "NAME"` }

func (devicesCommand) Run() error { //nolint:unparam // kong requires the result
	mics, speakers, err := audio.Devices()
	printDevices("Microphones (--mic)", soundNames(mics), err)
	printDevices("Speakers (--speaker)", soundNames(speakers), err)

	cameras, err := camera.Devices()
	var names []string
	for _, d := range cameras {
		names = append(names, fmt.Sprintf("%s  (%s)", d.Name, d.Label))
	}
	printDevices("Cameras (--camera)", names, err)
	return nil
}

func soundNames(devices []audio.Device) (names []string) {
	for _, d := range devices {
		if d.Default {
			d.Name += "  (default)"
		}
		names = append(names, d.Name)
	}
	return names
}

func printDevices(title string, names []string, err error) {
	fmt.Println(title)
	for _, name := range names {
		fmt.Println(" ", name)
	}
	if err != nil {
		fmt.Println("  none:", err)
	} else if len(names) == 0 {
		fmt.Println("  none found")
	}
}
