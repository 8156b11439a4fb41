//go:build linux

// Command group measures what a call of several people, all talking and all on
// camera, costs its host. The guests share one link to the host.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"strconv"
	"strings"

	"isc/bench/internal/rig"
	"isc/bench/internal/wan"
)

var (
	iscPath    = flag.String("isc", "bin/isc", "the binary to measure")
	people     = flag.String("people", "2,4,8", "the sizes of call, host included")
	seconds    = flag.Int("seconds", 300, "length of each call after its warm-up")
	speechFile = flag.String("speech", rig.Speech, "a recording of speech")
	networks   = wan.NewFlags(flag.CommandLine)
)

func main() { rig.Main("Measures the host's CPU, memory and upload in a group call.", run) }

func parseSizes(list string) (sizes []int, err error) {
	for word := range strings.SplitSeq(list, ",") {
		size, err := strconv.Atoi(word)
		if err != nil || size < 2 || size > 8 {
			return nil, fmt.Errorf("-people holds %q; give numbers from 2 to 8, such as 2,4,8", word)
		}
		sizes = append(sizes, size)
	}
	return sizes, nil
}

func run(ctx context.Context) error {
	if *seconds < 2 {
		return errors.New("-seconds is too few; give 2 or more")
	}
	sizes, err := parseSizes(*people)
	if err != nil {
		return err
	}
	profiles, err := networks.Profiles("lan")
	if err != nil {
		return err
	}
	binary, err := rig.Binary(*iscPath)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "isc-group")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	devices, err := makeMedia(dir)
	if err != nil {
		return err
	}
	rig.Header("Profile", "People", "Host CPU, % of a core", "Host memory at start, MiB", "At most, MiB", "Host upload, kbit/s",
		"Worst guest: fps of its smoothest picture", "Video received, kbit/s", "Voice lost, %")
	for _, profile := range profiles {
		for _, size := range sizes {
			r, err := measure(ctx, binary, profile, size, devices)
			if err != nil {
				return fmt.Errorf("%d people on %s: %w", size, profile.Name, err)
			}
			fmt.Printf("| %s | %d | %.0f | %d | %d | %.0f | %.1f | %.0f | %.2f |\n", profile.Name, size,
				100*r.cpu, r.firstMemory>>20, r.mostMemory>>20, r.upload, r.worst.fps, r.worst.video, 100*r.worst.loss)
		}
	}
	return nil
}
