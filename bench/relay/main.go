//go:build linux

// Command relay measures isc relay beside coturn, under the same calls.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"strings"
	"time"

	"isc/bench/internal/rig"
	"isc/internal/testing/client"
	"isc/internal/testing/netns"
)

// The servers have one namespace, and the ends of all calls have another.
const (
	serverIP = "198.51.100.1"
	clientIP = "198.51.100.2"
)

var (
	program  = flag.String("isc", "bin/isc", "the binary to measure")
	calls    = flag.Int("calls", 100, "how many calls at once")
	rate     = flag.Int("rate", 100, "datagrams a second from each end, small and large in turn")
	duration = flag.Duration("time", 10*time.Second, "how long each row is measured")
)

func main() {
	rig.Main("Measures the loss, CPU time and delay of calls through isc relay and through coturn.", run)
}

func run(ctx context.Context) error {
	if min(*calls, *rate) < 1 || *duration < time.Second {
		return errors.New("there is nothing to measure; give -calls and -rate at least 1, and -time at least 1s")
	}
	servers, err := netns.New("servers")
	if err != nil {
		return err
	}
	defer servers.Close()
	clients, err := netns.New("clients")
	if err != nil {
		return err
	}
	defer clients.Close()
	err = cmp.Or(
		servers.IP(strings.Fields("link add lan type veth peer name lan netns "+clients.Name)...),
		servers.IP("addr", "add", serverIP+"/24", "dev", "lan"), servers.IP("link", "set", "lan", "up"),
		clients.IP("addr", "add", clientIP+"/24", "dev", "lan"), clients.IP("link", "set", "lan", "up"))
	if err != nil {
		return err
	}

	direct, err := measure(ctx, clients, nil, 0)
	if err != nil {
		return err
	}
	rig.Header("Server", "Ends relayed", "Datagrams", "Lost", "CPU, % of a core", "CPU against coturn", "Added delay, median, ms", "Whole delay, 99th percentile, ms")
	fmt.Printf("| none | 0 | %d | %d | | | | %.2f |\n", direct.sent, direct.sent-len(direct.delays), direct.delay(0.99))
	for relayed := 1; relayed <= 2; relayed++ {
		var coturnCPU float64
		for _, start := range []func(*netns.Namespace) (*server, error){startCoturn, startRelay} {
			s, err := start(servers)
			if err != nil {
				return err
			}
			r, err := measure(ctx, clients, s, relayed)
			s.stop()
			if err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
			coturnCPU = cmp.Or(coturnCPU, r.cpu)
			fmt.Printf("| %s | %d | %d | %d | %.1f | %.2f | %.2f | %.2f |\n", s.name, relayed, r.sent, r.sent-len(r.delays),
				100*r.cpu, r.cpu/coturnCPU, r.delay(0.5)-direct.delay(0.5), r.delay(0.99))
		}
	}
	return nil
}

// measure runs the calls with so many ends of each on the server, and the others on plain sockets.
func measure(ctx context.Context, clients *netns.Namespace, s *server, relayed int) (result, error) {
	var l load
	defer l.close()
	for range *calls {
		if err := l.addCall(clients, s, relayed); err != nil {
			return result{}, err
		}
	}
	if _, err := l.run(ctx, time.Second); err != nil { // Meanwhile the clients bind their channels.
		return result{}, err
	}
	if s == nil {
		return l.run(ctx, *duration)
	}
	before, errBefore := client.UsageOf(s.cmd.Process.Pid)
	r, err := l.run(ctx, *duration)
	after, errAfter := client.UsageOf(s.cmd.Process.Pid)
	r.cpu = float64(after.CPU-before.CPU) / float64(*duration)
	return r, cmp.Or(err, errBefore, errAfter)
}
