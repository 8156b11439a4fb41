//go:build linux

// Command connect times the start of a call, and its recovery from a change of
// address and from an outage. Sound is timed where it reaches the speaker.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"
	"time"

	"isc/bench/internal/rig"
	"isc/bench/internal/wan"
)

var (
	iscPath  = flag.String("isc", "bin/isc", "the binary to measure")
	runs     = flag.Int("runs", 3, "calls to make")
	outage   = flag.Duration("outage", 30*time.Second, "length of the outage, 1s to 55s")
	networks = wan.NewFlags(flag.CommandLine)
)

func main() { rig.Main("Measures how soon a call starts, and how soon it recovers.", run) }

func run(ctx context.Context) error {
	if *runs < 1 || *outage < time.Second || *outage > 55*time.Second {
		return errors.New("a flag is out of range; give -runs 1 or more, and -outage 1s to 55s")
	}
	profiles, err := networks.Profiles("lan")
	if err != nil {
		return err
	}
	binary, err := rig.Binary(*iscPath)
	if err != nil {
		return err
	}
	rig.Header("Profile", "From", "To", "Median, ms", "Worst, ms")
	for _, profile := range profiles {
		var spans []span
		times := map[span][]time.Duration{}
		note := func(s span, took time.Duration) {
			if times[s] = append(times[s], took); len(times[s]) == 1 {
				spans = append(spans, s)
			}
		}
		for range *runs {
			if err := measure(ctx, binary, profile, note); err != nil {
				return fmt.Errorf("on %s: %w", profile.Name, err)
			}
		}
		for _, s := range spans {
			slices.Sort(times[s])
			fmt.Printf("| %s | %s | %s | %d | %d |\n", profile.Name, s.from, s.to, times[s][*runs/2].Milliseconds(), times[s][*runs-1].Milliseconds())
		}
	}
	return nil
}
