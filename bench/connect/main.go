//go:build linux

// Command connect times the start of a call, and its recovery from a change of
// address and from an outage. Sound is timed where it reaches the speaker. With
// -internet it does so through NATs and `isc relay`.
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
	internet = flag.Bool("internet", false, "call through NATs and isc relay, with 50 ms of round trip, in place of the profiles")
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
	if *internet && (len(profiles) != 1 || profiles[0].Name != "lan") {
		return errors.New("-internet makes its own networks; give no profile with it")
	}
	binary, err := rig.Binary(*iscPath)
	if err != nil {
		return err
	}
	if *internet {
		return measureInternet(ctx, binary)
	}
	rig.Header("Profile", "From", "To", "Median, ms", "Worst, ms")
	for _, profile := range profiles {
		err := tabulate(profile.Name, func(_ int, note func(span, time.Duration)) error { return measure(ctx, binary, profile, note) })
		if err != nil {
			return err
		}
	}
	return nil
}

// tabulate makes the calls on one network, and prints a row for each span that was timed before any failure.
func tabulate(network string, call func(run int, note func(span, time.Duration)) error) error {
	var spans []span
	times := map[span][]time.Duration{}
	note := func(s span, took time.Duration) {
		if times[s] == nil {
			spans = append(spans, s)
		}
		times[s] = append(times[s], took)
	}
	var err error
	for run := 0; run < *runs && err == nil; run++ {
		err = call(run, note)
	}
	for _, s := range spans {
		took := slices.Sorted(slices.Values(times[s]))
		fmt.Printf("| %s | %s | %s | %d | %d |\n", network, s.from, s.to, took[len(took)/2].Milliseconds(), took[len(took)-1].Milliseconds())
	}
	if err != nil {
		return fmt.Errorf("on %s: %w", network, err)
	}
	return nil
}
