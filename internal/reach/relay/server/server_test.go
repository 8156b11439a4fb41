package server

import (
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pion/logging"
	"github.com/pion/turn/v5"
	"go.uber.org/goleak"

	"isc/internal/reach/mailbox"
	"isc/internal/reach/relay"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func loopback(t *testing.T) Config {
	return Config{
		Listen: netip.MustParseAddr("127.0.0.1"), MinPort: 49152, MaxPort: 65535, StateDir: t.TempDir(),
		Limits: Limits{Allocations: 10, Connections: 10, BytesPerSecond: 1 << 20},
	}
}

func start(t *testing.T, config Config) *Server {
	t.Helper()
	s, err := Start(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func inAnHour() time.Time { return time.Now().Add(time.Hour) }

func dialTLS(address relay.Address) (*tls.Conn, error) {
	return tls.Dial("tcp", fmt.Sprint("127.0.0.1:", address.TLSPort), address.TLS())
}

// allocate uses pion's client, over "udp" or "tls".
func allocate(t *testing.T, ticket relay.Ticket, transport string) (net.PacketConn, error) {
	var conn net.PacketConn
	if transport == "tls" {
		conn = turn.NewSTUNConn(must(dialTLS(ticket.Address)))
	} else {
		conn = must(net.ListenPacket("udp4", "127.0.0.1:0"))
	}
	client := must(turn.NewClient(&turn.ClientConfig{
		TURNServerAddr: fmt.Sprint("127.0.0.1:", ticket.Port), Username: ticket.User(), Password: ticket.Password(), Conn: conn,
		LoggerFactory: &logging.DefaultLoggerFactory{},
	}))
	t.Cleanup(func() {
		client.Close()
		conn.Close()
	})
	if err := client.Listen(); err != nil {
		t.Fatal(err)
	}
	relayed, err := client.Allocate()
	if err == nil {
		t.Cleanup(func() { relayed.Close() })
	}
	return relayed, err
}

func TestAllocationsReachEachOtherOverUDPAndTLS(t *testing.T) {
	ticket := start(t, loopback(t)).URL.Ticket(inAnHour())
	a, b := must(allocate(t, ticket, "udp")), must(allocate(t, ticket, "tls"))
	must(b.WriteTo([]byte("dropped, as a has no permission yet"), a.LocalAddr()))
	must(b.WriteTo(nil, b.LocalAddr()))
	buf := make([]byte, 2000)
	must(0, b.SetReadDeadline(time.Now().Add(10*time.Second)))
	must(0, a.SetReadDeadline(time.Now().Add(10*time.Second)))
	if _, _, err := b.ReadFrom(buf); err != nil { // The relay has now dealt with both.
		t.Fatal(err)
	}
	for size := 51; size <= 1472; size += 49 { // These need every amount of padding.
		for _, pair := range [][2]net.PacketConn{{a, b}, {b, a}} {
			sent := strings.Repeat("x", size)
			must(pair[0].WriteTo([]byte(sent), pair[1].LocalAddr()))
			n, from, err := pair[1].ReadFrom(buf)
			if err != nil || string(buf[:n]) != sent || from.String() != pair[0].LocalAddr().String() {
				t.Fatalf("of %d bytes, %d came from %v: %v", size, n, from, err)
			}
		}
	}
}

func TestOnlyAGoodTicketIsServed(t *testing.T) {
	url := start(t, loopback(t)).URL
	forged := relay.URL{Address: url.Address}
	for name, ticket := range map[string]relay.Ticket{"forged": forged.Ticket(inAnHour()), "expired": url.Ticket(time.Now().Add(-time.Minute))} {
		if _, err := allocate(t, ticket, "udp"); err == nil || !strings.Contains(err.Error(), "401") {
			t.Errorf("TURN, %s: %v", name, err)
		}
		box, err := mailbox.Open(t.Context(), ticket.Mailbox(), []byte("secret"), "name")
		if err == nil {
			box.Close()
			t.Errorf("a mailbox was opened with a ticket that was %s", name)
		} else if strings.Contains(err.Error(), ticket.Password()) {
			t.Errorf("the error has the password: %v", err)
		}
	}
}

func TestTheMailboxAndHTTPSShareThePort(t *testing.T) {
	ticket := start(t, loopback(t)).URL.Ticket(inAnHour())
	host := must(mailbox.Open(t.Context(), ticket.Mailbox(), []byte("secret"), "name"))
	defer host.Close()
	guest := must(mailbox.Open(t.Context(), ticket.Mailbox(), []byte("secret"), "name"))
	defer guest.Close()
	must(0, guest.Send(t.Context(), []byte("hello")))
	if got := must(host.Receive(t.Context())); string(got) != "hello" {
		t.Errorf("the host got %q", got)
	}
	client := http.Client{Transport: &http.Transport{TLSClientConfig: ticket.TLS(), DisableKeepAlives: true}}
	response := must(client.Get(fmt.Sprint("https://127.0.0.1:", ticket.TLSPort)))
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		t.Errorf("HTTPS: %s", response.Status)
	}
}

func TestQuotas(t *testing.T) {
	config := loopback(t)
	config.Limits.Allocations, config.Limits.Connections = 1, 1
	ticket := start(t, config).URL.Ticket(inAnHour())
	must(allocate(t, ticket, "tls"))
	if _, err := allocate(t, ticket, "udp"); err == nil || !strings.Contains(err.Error(), "486") {
		t.Errorf("a second allocation: %v", err)
	}
	if conn, err := dialTLS(ticket.Address); err == nil {
		conn.Close()
		t.Error("a second connection was served")
	}
}

func TestAnotherCertificateIsRefused(t *testing.T) {
	address := start(t, loopback(t)).URL.Address
	address.Pin[0]++
	if _, err := dialTLS(address); err == nil || !strings.Contains(err.Error(), "not the relay's") {
		t.Errorf("dialling with another pin: %v", err)
	}
}

func TestTheURLSurvivesARestart(t *testing.T) {
	config := loopback(t)
	first := start(t, config)
	first.Close()
	config.Port, config.TLSPort = first.URL.Port, first.URL.TLSPort
	if second := start(t, config); second.URL != first.URL {
		t.Errorf("%s became %s", first.URL.Reveal(), second.URL.Reveal())
	}
}

func TestStoredState(t *testing.T) {
	config := loopback(t)
	sample := must(os.ReadFile("testdata/v1/relay.json"))
	must(0, os.WriteFile(filepath.Join(config.StateDir, stateName), sample, 0o600))
	url := start(t, config).URL
	if got := fmt.Sprintf("%x %x", url.Secret, url.Pin); got != "32e4384f6571ed2d570edf3176dd462b f63d77f0c7616cf986767621c89fae06" {
		t.Errorf("the secret and pin are %s", got)
	}
	for content, want := range map[string]string{string(sample[:40]): "is damaged", `{"version":2}`: "newer isc"} {
		must(0, os.WriteFile(filepath.Join(config.StateDir, stateName), []byte(content), 0o600))
		if _, err := Start(t.Context(), config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", content, err)
		}
	}
}
