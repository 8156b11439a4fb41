//go:build linux

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"isc/bench/internal/wan"
	"isc/internal/testing/client"
	"isc/internal/testing/netns"
)

type result struct {
	bytes    int64
	took     time.Duration
	overflow float64    // share of the sender's packets that a full queue refused
	peak     [2]float64 // resident megabytes of the sender and the receiver
}

// rate is in MB/s.
func (r result) rate() float64   { return float64(r.bytes) / megabyte / r.took.Seconds() }
func (r result) goodput() string { return fmt.Sprintf("%.2f | %.1f%%", 8*r.rate(), 100*r.overflow) }
func (r result) memory() string  { return fmt.Sprintf("%.0f, %.0f", r.peak[0], r.peak[1]) }

func quickest(results []result) result {
	return slices.MinFunc(results, func(a, b result) int { return cmp.Compare(a.took, b.took) })
}

// across makes one transfer, from A to B, on a link of its own.
func across(profile wan.Profile, transfer func(*wan.Link) (result, error)) (result, error) {
	link, err := wan.Open(profile.Conditions, networks.Seed)
	if err != nil {
		return result{}, err
	}
	defer link.Close()
	r, err := transfer(link)
	if err != nil {
		return r, fmt.Errorf("%s: %w", profile.Name, err)
	}
	sent := link.A.Sent()
	r.overflow = float64(sent.Overflowed) / float64(max(sent.Packets, 1))
	return r, nil
}

// isc is timed from the start of the receiver until it has checked everything.
func (b bench) isc(ctx context.Context, from, to *netns.Namespace, addr netip.Addr, source string) (r result, err error) {
	downloads := filepath.Join(b.folder, "received")
	defer os.RemoveAll(downloads)
	sender, err := client.Start(from.Command(b.binary, "send", source, "--listen", netip.AddrPortFrom(addr, 0).String()))
	if err != nil {
		return r, err
	}
	defer sender.Close()
	invited, err := sender.Wait(ctx, client.Event{Kind: "invite"})
	if err != nil {
		return r, err
	}
	began := time.Now()
	receiver, err := client.Start(to.Command(b.binary, "receive", invited.Invite, "--downloads", downloads))
	if err != nil {
		return r, err
	}
	defer receiver.Close()
	for e := (client.Event{}); e.State != "done"; {
		if e, err = receiver.Wait(ctx, client.Event{Kind: "file"}); err != nil {
			return r, err
		}
		if e.State == "failed" {
			return r, errors.New(e.Reason)
		}
	}
	r.took = time.Since(began)
	for i, side := range []*client.Client{sender, receiver} {
		state, err := side.Exit(ctx)
		if err != nil {
			return r, err
		}
		r.peak[i] = float64(state.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / megabyte
	}
	r.bytes, err = compare(source, filepath.Join(downloads, filepath.Base(source)))
	return r, err
}

func (b bench) iscAcross(ctx context.Context, profile wan.Profile, source string) (result, error) {
	return across(profile, func(link *wan.Link) (result, error) {
		return b.isc(ctx, link.A.Namespace, link.B.Namespace, link.A.Addr, source)
	})
}
