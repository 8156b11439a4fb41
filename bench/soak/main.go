//go:build linux

// Command soak keeps all six services busy in a long call, and prints memory and goroutines as it goes.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"sync/atomic"
	"time"

	"isc/bench/internal/rig"
	"isc/bench/internal/wan"
	"isc/call"
	"isc/internal/command"
	"isc/internal/reach/udp"
	"isc/services/filexfer"
)

var (
	minutes  = flag.Int("minutes", 20, "how long the call lasts")
	speech   = flag.String("speech", rig.Speech, "what both sides say")
	networks = wan.NewFlags(flag.CommandLine)
)

func main() {
	rig.Main("Holds a call with all six services, both ends in this process, and prints its memory.", run)
}

// A side is one end of the call, and what has reached it.
type side struct {
	*call.Call
	texts, files, images, problems atomic.Int64
}

func (s *side) follow() {
	for e := range s.Events(context.Background()) {
		switch e := e.(type) {
		case call.Text:
			s.texts.Add(1)
		case call.Image:
			s.images.Add(1)
		case call.Problem:
			s.problems.Add(1)
			fmt.Fprintln(os.Stderr, e.Err)
		case call.File:
			if e.Incoming && e.State == filexfer.Done {
				s.files.Add(1)
				os.Remove(e.Path)
			}
		}
	}
}

func connect(ctx context.Context, link *wan.Link, folder string) (host, guest *side, err error) {
	options := func(name string, network call.Network) call.Options {
		return call.Options{
			Name: name, Network: network, Mic: *speech, Speaker: "none", Camera: "test",
			Processing: call.Processing{Echo: true, Denoise: true, Gain: true},
			Downloads:  filepath.Join(folder, name), AcceptFiles: true, Boards: filepath.Join(folder, name),
		}
	}
	var conns [2]*net.UDPConn
	for i, end := range []*wan.End{&link.B, &link.A} {
		if err := end.Do(func() (err error) {
			conns[i], err = udp.Open(netip.AddrPortFrom(end.Addr, udp.DefaultPort))
			return err
		}); err != nil {
			return nil, nil, err
		}
	}
	host, guest = &side{}, &side{}
	addresses := []netip.AddrPort{netip.AddrPortFrom(link.B.Addr, udp.DefaultPort)}
	host.Call, err = call.Host(options("host", call.Network{Conn: conns[0], Addresses: addresses}))
	if err != nil {
		return nil, nil, err
	}
	guest.Call, err = call.Join(ctx, host.Status().Invite, options("guest", call.Network{Conn: conns[1]}))
	if err != nil {
		host.Close()
	}
	return host, guest, err
}

func run(ctx context.Context) error {
	profiles, err := networks.Profiles("wifi")
	if err != nil {
		return err
	}
	link, err := wan.Open(profiles[0].Conditions, networks.Seed)
	if err != nil {
		return err
	}
	defer link.Close()
	folder, err := os.MkdirTemp("", "isc-soak-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	file := filepath.Join(folder, "file")
	if err := os.WriteFile(file, make([]byte, 1<<20), 0o600); err != nil {
		return err
	}
	host, guest, err := connect(ctx, link, folder)
	if err != nil {
		return err
	}
	for _, s := range []*side{host, guest} {
		defer s.Close()
		go s.follow()
	}
	return soak(ctx, [2]*side{host, guest}, file)
}

func soak(ctx context.Context, sides [2]*side, file string) error {
	rig.Header("Minute", "Live heap, MiB", "Resident, MiB", "Goroutines", "Voice blocks", "Pictures", "Messages", "Files", "Image changes", "Problems")
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	for second := 1; second <= *minutes*60; second++ {
		select {
		case <-tick.C:
		case <-ctx.Done():
			return ctx.Err()
		}
		actor := sides[second/20%2]
		lines := []string{fmt.Sprint("message ", second), fmt.Sprintf("/line 0 0 %d %d", second%1600, second%900)}
		if line, ok := map[int]string{2: "/send " + file, 6: "/image frame", 12: "/image rotate 90"}[second%20]; ok {
			lines = append(lines, line)
		}
		for _, line := range lines {
			if err := command.Run(actor.Call, line); err != nil {
				fmt.Fprintln(os.Stderr, line, err)
				actor.problems.Add(1)
			}
		}
		if second%120 == 0 {
			if err := report(second/60, sides[0]); err != nil {
				return err
			}
		}
	}
	return nil
}

func report(minute int, s *side) error {
	runtime.GC()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	var pages, resident int
	statm, err := os.ReadFile("/proc/self/statm")
	_, scanErr := fmt.Sscan(string(statm), &pages, &resident)
	status := s.Status()
	fmt.Printf("| %d | %.1f | %d | %d | %d | %d | %d | %d | %d | %d |\n", minute, float64(memory.HeapAlloc)/(1<<20), resident*os.Getpagesize()>>20,
		runtime.NumGoroutine(), status.Voice.Received, status.Video.Shown, s.texts.Load(), s.files.Load(), s.images.Load(), s.problems.Load())
	return errors.Join(err, scanErr)
}
