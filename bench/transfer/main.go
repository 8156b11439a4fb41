//go:build linux

// Command transfer measures isc send and isc receive: one file across a bad
// network beside TCP, a folder of small files, a source tree, and one large file
// over loopback beside scp. Times include setting up the connection.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"isc/bench/internal/rig"
	"isc/bench/internal/wan"
	"isc/internal/testing/netns"
)

const (
	megabyte  = 1e6
	smallSize = 4000 // bytes
	smallLink = "far0"
	goSource  = "$GOROOT/src"
)

var (
	iscPath   = flag.String("isc", "bin/isc", "the binary to measure")
	megabytes = flag.Int64("megabytes", 50, "size of the file sent across each network; 0 skips that table")
	tcpTime   = flag.Duration("tcp", 15*time.Second, "TCP is scored on what has arrived by then; 0 skips it")
	small     = flag.Int("small", 10000, "how many files of 4 kB to send across "+smallLink+"; 0 skips them")
	sources   = flag.String("source", goSource, "a source tree to send across "+smallLink+"; empty skips it")
	loopback  = flag.Int64("loopback", 1000, "megabytes to send over loopback; 0 skips them")
	rounds    = flag.Int("rounds", 5, "how often each program sends over loopback; its quickest time counts")
	scratch   = flag.String("dir", "/dev/shm", "where the files and their copies are kept")
	networks  = wan.NewFlags(flag.CommandLine)
)

func main() { rig.Main("Measures file transfer beside TCP and scp.", run) }

// A bench is the binary and a folder for the files.
type bench struct{ binary, folder string }

func run(ctx context.Context) error {
	if min(*megabytes, *loopback, int64(*small), int64(*tcpTime)) < 0 {
		return errors.New("a size, count or time is negative; give 0 to skip that part")
	}
	if *rounds < 1 {
		return errors.New("-rounds must be at least 1")
	}
	profiles, err := networks.Profiles("far0", "far5", "far20")
	if err != nil {
		return err
	}
	var b bench
	if b.binary, err = rig.Binary(*iscPath); err != nil {
		return err
	}
	if b.folder, err = os.MkdirTemp(*scratch, "isc-transfer"); err != nil {
		return err
	}
	defer os.RemoveAll(b.folder)
	if b.folder, err = filepath.Abs(b.folder); err != nil {
		return err
	}
	if *megabytes > 0 {
		err = b.networkTable(ctx, profiles)
	}
	if err == nil && *small > 0 {
		err = b.smallTable(ctx)
	}
	if err == nil && *sources != "" {
		err = b.sourceTable(ctx, *sources)
	}
	if err == nil && *loopback > 0 {
		err = b.loopbackTable(ctx)
	}
	return err
}

func (b bench) networkTable(ctx context.Context, profiles []wan.Profile) error {
	source, size := filepath.Join(b.folder, "one"), *megabytes*megabyte
	if err := writeRandom(source, size); err != nil {
		return err
	}
	defer os.Remove(source)
	rig.Header("Profile", "isc, Mbit/s", "Overflow", "Memory, sender and receiver, MB", "CUBIC, Mbit/s", "Overflow", "BBR, Mbit/s", "Overflow")
	for _, profile := range profiles {
		r, err := b.iscAcross(ctx, profile, source)
		if err != nil {
			return err
		}
		row := []string{profile.Name, r.goodput(), r.memory()}
		for _, control := range []string{"cubic", "bbr"} {
			cells := "- | -"
			if *tcpTime > 0 {
				if r, err = across(profile, func(link *wan.Link) (result, error) { return tcp(ctx, link, control, size) }); err != nil {
					return err
				}
				cells = r.goodput()
			}
			row = append(row, cells)
		}
		fmt.Printf("| %s |\n", strings.Join(row, " | "))
	}
	fmt.Println()
	return nil
}

func (b bench) acrossSmallLink(ctx context.Context, source string) (result, error) {
	set := flag.NewFlagSet("", flag.ContinueOnError) // the command line's networks do not apply
	profiles, err := wan.NewFlags(set).Profiles(smallLink)
	if err != nil {
		return result{}, err
	}
	return b.iscAcross(ctx, profiles[0], source)
}

func (b bench) sourceTable(ctx context.Context, source string) error {
	if source == goSource {
		root, err := exec.CommandContext(ctx, "go", "env", "GOROOT").Output()
		if err != nil {
			return fmt.Errorf("cannot find Go's source: %w; name a tree with -source", err)
		}
		source = filepath.Join(strings.TrimSpace(string(root)), "src")
	}
	source, err := filepath.Abs(source)
	if err == nil {
		source, err = filepath.EvalSymlinks(source)
	}
	if err != nil {
		return err
	}
	r, err := b.acrossSmallLink(ctx, source)
	if err != nil {
		return err
	}
	rig.Header("MB of source on "+smallLink, "Seconds", "Mbit/s", "Overflow", "Memory, sender and receiver, MB")
	fmt.Printf("| %.0f | %.1f | %s | %s |\n\n", float64(r.bytes)/megabyte, r.took.Seconds(), r.goodput(), r.memory())
	return nil
}

func (b bench) smallTable(ctx context.Context) error {
	source := filepath.Join(b.folder, "many")
	defer os.RemoveAll(source)
	for i := range *small {
		if err := writeRandom(filepath.Join(source, fmt.Sprint(i/100), fmt.Sprint(i)), smallSize); err != nil {
			return err
		}
	}
	r, err := b.acrossSmallLink(ctx, source)
	if err != nil {
		return err
	}
	rig.Header("Files of 4 kB on "+smallLink, "Seconds", "Memory, sender and receiver, MB")
	fmt.Printf("| %d | %.1f | %s |\n\n", *small, r.took.Seconds(), r.memory())
	return nil
}

func (b bench) loopbackTable(ctx context.Context) error {
	source := filepath.Join(b.folder, "large")
	if err := writeRandom(source, *loopback*megabyte); err != nil {
		return err
	}
	space, err := netns.New("transfer")
	if err != nil {
		return err
	}
	defer space.Close()
	// The programs take turns, since on a virtual machine the first to touch some memory pays far more for it.
	var ourRuns, theirRuns []result
	for range *rounds {
		ours, err := b.isc(ctx, space, space, localhost, source)
		if err != nil {
			return err
		}
		theirs, err := b.scp(ctx, space, source)
		if err != nil {
			return err
		}
		ourRuns, theirRuns = append(ourRuns, ours), append(theirRuns, theirs)
	}
	ours, theirs := quickest(ourRuns), quickest(theirRuns)
	rig.Header("MB over loopback", "isc, MB/s", "scp with AES-GCM, MB/s", "Ratio", "Memory, sender and receiver, MB")
	fmt.Printf("| %d | %.0f | %.0f | %.2f | %s |\n", *loopback, ours.rate(), theirs.rate(), ours.rate()/theirs.rate(), ours.memory())
	return nil
}
