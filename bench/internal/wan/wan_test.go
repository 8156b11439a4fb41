//go:build linux

package wan

import (
	"flag"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"isc/internal/testing/netns"
	"isc/internal/testing/netsim"
	"isc/internal/testing/testenv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func open(tb testing.TB, c netsim.Conditions) *Link {
	tb.Helper()
	probe, err := netns.New("probe")
	if err != nil {
		testenv.Unmet(tb, err.Error())
	}
	probe.Close()
	link, err := Open(c, 1)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(link.Close)
	return link
}

// handshake times a TCP connection's first round trip.
func handshake(tb testing.TB, link *Link, to net.Addr) time.Duration {
	tb.Helper()
	began := time.Now()
	conn, err := link.A.dial(to, "reno")
	if err != nil {
		tb.Fatal(err)
	}
	defer conn.Close()
	return time.Since(began)
}

func TestPacketsCrossLateAndAreCounted(t *testing.T) {
	link := open(t, netsim.Conditions{Delay: 30 * ms})
	listener, err := link.B.Listen(link.B.Addr)
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	if took := handshake(t, link, listener.Addr()); took < 60*ms {
		t.Errorf("a round trip took %v", took)
	}
	if a, b := link.A.Sent(), link.B.Sent(); a.Bytes < 40 || b.Bytes < 40 {
		t.Errorf("counted %+v and %+v", a, b)
	}
}

func TestProfiles(t *testing.T) {
	for line, want := range map[string][]string{
		"":               {"lan"},
		"-seed 2":        {"lan"},
		"slow wifi":      {"slow", "wifi"},
		"-loss 0.2":      {"custom"},
		"-mbit 1 loss10": {"loss10", "custom"},
		"-loss 20":       nil,
		"-delay -1s":     nil,
		"moon":           nil,
	} {
		set := flag.NewFlagSet("", flag.PanicOnError)
		flags := NewFlags(set)
		_ = set.Parse(strings.Fields(line))
		got, err := flags.Profiles("lan")
		if (err != nil) != (want == nil) || !slices.EqualFunc(got, want, func(p Profile, name string) bool { return p.Name == name }) {
			t.Errorf("%q gave %v, %v; want %v", line, got, err, want)
		}
	}
}

// BenchmarkLink checks the instrument: a link of 50 Mbit/s and 25 ms should
// show that rate, and a round trip of 50 ms.
func BenchmarkLink(b *testing.B) {
	link := open(b, netsim.Conditions{Delay: 25 * ms, Rate: 50 * mbit, Queue: 100 * ms})
	listener, err := link.B.Listen(link.B.Addr)
	if err != nil {
		b.Fatal(err)
	}
	defer listener.Close()
	roundTrip := handshake(b, link, listener.Addr())
	stop, err := link.Upload("cubic")
	if err != nil {
		b.Fatal(err)
	}
	defer stop()
	time.Sleep(time.Second) // slow start
	kbit := link.A.Meter()
	for b.Loop() {
		time.Sleep(100 * ms)
	}
	b.ReportMetric(kbit()/1000, "Mbit/s")
	b.ReportMetric(roundTrip.Seconds()*1000, "rtt-ms")
}
