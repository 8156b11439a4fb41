package nat

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http/httptest"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pion/stun/v4"

	"isc/internal/testing/testenv"
)

// coturn is a real TURN server on loopback, whose one port takes TCP and TLS.
type coturn struct {
	port  uint16
	trust *tls.Config
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func startCoturn(t *testing.T, args ...string) coturn {
	t.Helper()
	testenv.Programs(t, "turnserver")
	lender := httptest.NewTLSServer(nil) // It lends its certificate and its port.
	lender.Close()
	c := coturn{must(netip.ParseAddrPort(lender.Listener.Addr().String())).Port(), &tls.Config{RootCAs: x509.NewCertPool()}}
	c.trust.RootCAs.AddCert(lender.Certificate())
	dir := t.TempDir()
	keys := filepath.Join(dir, "keys.pem")
	text := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw})
	text = append(text, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey))})...)
	if err := os.WriteFile(keys, text, 0o600); err != nil {
		t.Fatal(err)
	}
	server := exec.Command("turnserver", append([]string{
		"-n", "-L", "127.0.0.1", "-E", "127.0.0.1", "-p", fmt.Sprint(c.port), "--tls-listening-port", fmt.Sprint(c.port),
		"--cert", keys, "--pkey", keys, "--no-dtls", "--no-cli", "--allow-loopback-peers", "-m", "1", "-a", "-r", "test", "-u", "ada:horse",
		"--log-file", "stdout", "--pidfile", filepath.Join(dir, "pid"), "--db", filepath.Join(dir, "db"),
	}, args...)...)
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	})
	for range 400 {
		if conn, err := net.Dial("tcp", lender.Listener.Addr().String()); err == nil {
			conn.Close()
			return c
		}
		time.Sleep(25 * time.Millisecond)
	}
	t.Fatal("coturn did not start")
	return c
}

func (c coturn) account(format string) *TURN {
	account := must(ParseTURN(fmt.Sprintf(format, c.port)))
	account.tls = c.trust
	return account
}

func openRelay(t *testing.T, account *TURN) *relay {
	t.Helper()
	r, err := allocate(t.Context(), nil, account, func(io.ReadWriteCloser) netip.AddrPort { return netip.AddrPort{} })
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.close)
	return r
}

func listenAsPeer(t *testing.T) (*net.UDPConn, netip.AddrPort) {
	t.Helper()
	peer := must(net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	t.Cleanup(func() { peer.Close() })
	_ = peer.SetDeadline(time.Now().Add(20 * time.Second))
	return peer, addrPort(peer.LocalAddr())
}

func expectFromTunnel(t *testing.T, tunnel *tunnel, want []byte) {
	t.Helper()
	select {
	case got := <-tunnel.inbox:
		if !bytes.Equal(got.data, want) {
			t.Fatalf("got %d bytes, want %d", len(got.data), len(want))
		}
	case <-time.After(10 * time.Second):
		t.Fatalf("%d bytes did not come through the relay", len(want))
	}
}

// echoThrough sends sizes that need every amount of padding, from the very first datagram on.
func echoThrough(t *testing.T, r *relay) {
	t.Helper()
	peer, addr := listenAsPeer(t)
	tunnel := r.tunnelTo(addr, true)
	for _, size := range []int{1, 2, 3, 4, 201, 202, 203, 512} {
		sent, got := bytes.Repeat([]byte{0xC5}, size), make([]byte, 2048)
		must(tunnel.Write(sent))
		n, from, err := peer.ReadFromUDPAddrPort(got)
		if err != nil || from != r.address || !bytes.Equal(got[:n], sent) {
			t.Fatalf("of %d bytes, %d came from %v: %v", size, n, from, err)
		}
		sent = bytes.Repeat(sent, 2)
		must(peer.WriteToUDPAddrPort(sent, from))
		expectFromTunnel(t, tunnel, sent)
	}
}

func TestRelayThroughCoturn(t *testing.T) {
	server := startCoturn(t)
	for name, format := range map[string]string{
		"UDP": "ada:horse@127.0.0.1:%d?transport=udp", "TCP": "turn:ada:horse@127.0.0.1:%d?transport=tcp", "TLS": "turns:ada:horse@127.0.0.1:%d",
	} {
		t.Run(name, func(t *testing.T) {
			r := openRelay(t, server.account(format))
			if r.overTCP != (name != "UDP") {
				t.Errorf("overTCP is %v", r.overTCP)
			}
			echoThrough(t, r)
			if !r.refresh(t.Context()) {
				t.Error("a new allocation is not alive")
			}
			must(r.client.request(t.Context(), stun.MethodRefresh, lifetime(0)))
			select {
			case <-r.lost:
			case <-time.After(2 * time.Second): // coturn sweeps once a second.
			}
			if r.alive(t.Context()) {
				t.Error("an allocation that was given back is alive")
			}
		})
	}
	t.Run("a permitted peer may speak first", func(t *testing.T) {
		r := openRelay(t, server.account("ada:horse@127.0.0.1:%d"))
		peer, addr := listenAsPeer(t)
		r.permit(addr.Addr())
		r.peers.asking.Wait()
		must(peer.WriteToUDPAddrPort([]byte("\xC5hello"), r.address))
		expectFromTunnel(t, r.tunnelTo(addr, true), []byte("\xC5hello"))
	})
	t.Run("errors", func(t *testing.T) {
		untrusted := server.account("turns:ada:horse@127.0.0.1:%d")
		untrusted.tls = &tls.Config{RootCAs: x509.NewCertPool()}
		for want, account := range map[string]*TURN{"password": server.account("ada:zebra@127.0.0.1:%d"), "certificate": untrusted} {
			if _, err := allocate(t.Context(), nil, account, nil); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%v does not mention the %s", err, want)
			}
		}
	})
}

func TestRelayFallsBackWhenUDPIsSilent(t *testing.T) {
	server := startCoturn(t, "--no-udp")
	hole := must(net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: int(server.port)}))
	defer hole.Close()
	for _, account := range []*TURN{
		server.account("ada:horse@127.0.0.1:%d"),
		NewTURN(TURNConfig{Host: "127.0.0.1", Port: server.port, TLSPort: server.port, TLS: server.trust, User: "ada", Password: "horse"}),
	} {
		r := openRelay(t, account)
		if !r.overTCP {
			t.Error("the relay claims to use UDP")
		}
		echoThrough(t, r)
	}
}

func TestRelayOutlivesItsNonce(t *testing.T) {
	r := openRelay(t, startCoturn(t).account("ada:horse@127.0.0.1:%d"))
	r.client.mu.Lock()
	r.client.nonce = stun.NewNonce("0123456789abcdef")
	r.client.mu.Unlock()
	if !r.refresh(t.Context()) {
		t.Error("a stale nonce ended the allocation")
	}
	echoThrough(t, r)
}

// A scriptedWire is a server that grants every request, unless it is mute.
type scriptedWire struct {
	answers chan []byte
	closed  chan struct{}

	mu    sync.Mutex
	mute  bool
	heard map[stun.Method][]time.Time
}

func scriptedRelay(ctx context.Context) (*relay, *scriptedWire) {
	w := &scriptedWire{answers: make(chan []byte, 64), closed: make(chan struct{}), heard: map[stun.Method][]time.Time{}}
	return must(requestRelay(ctx, w, false, &TURN{}, func(io.ReadWriteCloser) netip.AddrPort { return netip.AddrPort{} })), w
}

func (w *scriptedWire) reliable() bool { return false }
func (w *scriptedWire) close()         { close(w.closed) }

func (w *scriptedWire) read() ([]byte, error) {
	select {
	case answer := <-w.answers:
		return answer, nil
	case <-w.closed:
		return nil, net.ErrClosed
	}
}

func (w *scriptedWire) write(raw []byte, _ trafficClass) {
	w.mu.Lock()
	defer w.mu.Unlock()
	m := &stun.Message{Raw: raw}
	if m.Decode() != nil {
		return
	}
	w.heard[m.Type.Method] = append(w.heard[m.Type.Method], time.Now())
	if m.Type.Class == stun.ClassRequest && !w.mute {
		relayed := xorAddress{stun.AttrXORRelayedAddress, netip.MustParseAddrPort("192.0.2.1:50000")}
		w.answers <- stun.MustBuild(m, stun.NewType(m.Type.Method, stun.ClassSuccessResponse), relayed).Raw
	}
}
