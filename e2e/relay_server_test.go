//go:build linux

package e2e

import (
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"
	"github.com/pion/logging"
	"github.com/pion/turn/v5"

	"isc/internal/reach/relay"
	"isc/internal/testing/netns"
	"isc/internal/testing/testenv"
)

// A relayLab is two machines with no route to anywhere else: the relay's at .1 of each network, and a user's at .2.
type relayLab struct {
	rig
	server, user *netns.Namespace
}

const labRelayIP, labUserIP = "198.51.100.1", "198.51.100.2"

func newRelayLab(t *testing.T) relayLab {
	t.Parallel()
	lab := relayLab{rig: rig{t}}
	lab.server, lab.user = lab.cable("198.51.100")
	for _, network := range []string{"10.9.0", "169.254.7"} {
		lab.ip(lab.server, "addr add "+network+".1/24 dev lan")
		lab.ip(lab.user, "addr add "+network+".2/24 dev lan")
	}
	return lab
}

func (l relayLab) command(args ...string) *exec.Cmd {
	return l.server.Command(binary(l.T), append([]string{"relay", "--headless", "--state", l.TempDir()}, args...)...)
}

// serve starts a relay, and returns the URL of its first event.
func (l relayLab) serve(cmd *exec.Cmd) relay.URL {
	l.Helper()
	out, err := cmd.StdoutPipe()
	l.check(err)
	cmd.Stderr = l.Output()
	l.launch(cmd)
	var event struct{ Event, URL string }
	l.check(json.NewDecoder(out).Decode(&event))
	l.mentions(event.Event, "relay")
	url, err := relay.ParseURL(event.URL)
	l.check(err)
	return url
}

func (l relayLab) socket(n *netns.Namespace, address string) (conn net.PacketConn) {
	l.Helper()
	l.check(n.Do(func() (err error) {
		conn, err = net.ListenPacket("udp4", address)
		return err
	}))
	l.Cleanup(func() { conn.Close() })
	return conn
}

func (l relayLab) allocate(url relay.URL) net.PacketConn {
	l.Helper()
	ticket := url.Ticket(time.Now().Add(time.Hour))
	client, err := turn.NewClient(&turn.ClientConfig{
		TURNServerAddr: labRelayIP + ":3478", Username: ticket.User(), Password: ticket.Password(),
		Conn: l.socket(l.user, labUserIP+":0"), LoggerFactory: &logging.DefaultLoggerFactory{},
	})
	l.check(err)
	l.Cleanup(client.Close)
	l.check(client.Listen())
	relayed, err := client.Allocate()
	l.check(err)
	l.Cleanup(func() { relayed.Close() })
	return relayed
}

// pass sends a datagram, which must be the next to arrive.
func (l relayLab) pass(from, to net.PacketConn) {
	l.Helper()
	_, err := from.WriteTo([]byte("hello"), to.LocalAddr())
	l.check(err)
	l.check(to.SetReadDeadline(time.Now().Add(patience)))
	buf := make([]byte, 100)
	n, source, err := to.ReadFrom(buf)
	l.check(err)
	l.mentions(fmt.Sprintf("%s from %s", buf[:n], source), "hello from "+from.LocalAddr().String())
}

func (l relayLab) forbids(relayed net.PacketConn, ips ...string) {
	l.Helper()
	for _, ip := range ips {
		_, err := relayed.WriteTo([]byte("forbidden"), &net.UDPAddr{IP: net.ParseIP(ip), Port: 9000})
		l.mentions(fmt.Sprint(ip, ": ", err), "403")
	}
}

func (l relayLab) handshake(address relay.Address, config *tls.Config) {
	l.Helper()
	l.check(l.user.Do(func() error {
		conn, err := tls.Dial("tcp", fmt.Sprint(labRelayIP, ":", address.TLSPort), config)
		if err == nil {
			conn.Close()
		}
		return err
	}))
}

func TestRelayServerForwardsOnlyToThePublic(t *testing.T) {
	lab := newRelayLab(t)
	url := lab.serve(lab.command())
	if url.Host != labRelayIP || url.Port != 3478 || url.TLSPort != 443 {
		t.Errorf("the address is %#v", url.Address)
	}
	relayed, peer := lab.allocate(url), lab.socket(lab.user, labUserIP+":0")
	lab.forbids(relayed, "127.0.0.1", "0.0.0.0", "10.9.0.2", "169.254.7.2", "224.0.0.1", "255.255.255.255", "198.51.100.255")

	neighbour := lab.socket(lab.server, labRelayIP+":0")
	_, err := relayed.WriteTo([]byte("forbidden"), neighbour.LocalAddr())
	lab.check(err)
	lab.pass(relayed, peer) // The relay works in order, so it has now dealt with the datagram before.
	lab.pass(peer, relayed)
	lab.pass(peer, neighbour)
}

func TestRelayServerMayAllowPrivateNetworks(t *testing.T) {
	lab := newRelayLab(t)
	relayed, peer := lab.allocate(lab.serve(lab.command("--allow-private"))), lab.socket(lab.user, "10.9.0.2:0")
	lab.pass(relayed, peer)
	lab.pass(peer, relayed)
	lab.forbids(relayed, "127.0.0.1", "169.254.7.2", "10.9.0.1")
}

func TestRelayServerWhoseAddressIsOnNoInterface(t *testing.T) {
	lab := newRelayLab(t)
	url := lab.serve(lab.command("--public", "203.0.113.9", "--tls-port", "8443", "--relay-ports", "50000-50001"))
	a, b := lab.allocate(url), lab.allocate(url)
	lab.mentions(fmt.Sprint(a.LocalAddr(), b.LocalAddr()), url.Host+":50000", "203.0.113.9:50001")
	_, err := a.WriteTo([]byte("This gives b permission, though b has given none."), b.LocalAddr())
	lab.check(err)
	lab.pass(b, a)
	lab.pass(a, b)
	lab.handshake(url.Address, url.TLS())
}

func TestRelayServerServesCoturnsClient(t *testing.T) {
	testenv.Programs(t, "turnutils_uclient")
	for name, options := range map[string]string{"channels": "", "indications": "-s", "TLS": "-t -S -p 443"} {
		t.Run(name, func(t *testing.T) {
			lab := newRelayLab(t)
			ticket := lab.serve(lab.command()).Ticket(time.Now().Add(time.Hour))
			args := strings.Fields(fmt.Sprint("-y -c -n 5 -l 101 -u ", ticket.User(), " -w ", ticket.Password(), " ", options, " ", labRelayIP))
			cmd := lab.user.Command("turnutils_uclient", args...)
			var out strings.Builder
			cmd.Stdout, cmd.Stderr = &out, &out
			lab.launch(cmd)
			err := cmd.Wait()
			lab.mentions(fmt.Sprint(&out, err), "tot_recv_msgs=10", "Total lost packets 0 ")
		})
	}
}

// certificate writes a self-signed certificate, which can also stand as an authority.
func (l relayLab) certificate(names string) (cert, key string) {
	testenv.Programs(l.T, "openssl")
	cert, key = filepath.Join(l.TempDir(), "cert.pem"), filepath.Join(l.TempDir(), "key.pem")
	l.finish(exec.Command("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
		"-subj", "/CN=test", "-addext", "subjectAltName="+names, "-out", cert, "-keyout", key))
	return cert, key
}

func TestRelayServerPinsACertificateUnlessItIsTrusted(t *testing.T) {
	lab := newRelayLab(t)
	cert, key := lab.certificate("DNS:relay.test")
	pinned := lab.serve(lab.command("--cert", cert, "--key", key))
	lab.handshake(pinned.Address, pinned.TLS())

	cmd := lab.command("--cert", cert, "--key", key, "--listen", ":8443")
	cmd.Env = append(os.Environ(), "SSL_CERT_FILE="+cert)
	if url := lab.serve(cmd); url.Address != (relay.Address{Host: "relay.test", Port: 8443, TLSPort: 8443}) {
		t.Errorf("the address is %#v", url.Address)
	}
}

func TestRelayServerGetsACertificateByACME(t *testing.T) {
	testenv.Programs(t, "pebble")
	lab := newRelayLab(t)
	cert, key := lab.certificate("IP:127.0.0.1")
	pebble := lab.startPebble(cert, key)
	state := t.TempDir()
	command := func() *exec.Cmd {
		cmd := lab.command("--state", state, "--domain", "relay.test", "--public", labRelayIP, "--acme", "https://127.0.0.1:14000/dir")
		cmd.Env = append(os.Environ(), "SSL_CERT_FILE="+cert)
		return cmd
	}
	first := command()
	url := lab.serve(first)
	if url.Address != (relay.Address{Host: "relay.test", Port: 3478, TLSPort: 443}) {
		t.Errorf("the address is %#v", url.Address)
	}
	// Pebble's root is new in each run, so the issuer's name stands in for it.
	fromPebble := &tls.Config{InsecureSkipVerify: true, VerifyConnection: func(s tls.ConnectionState) error {
		if leaf := s.PeerCertificates[0]; !strings.Contains(leaf.Issuer.CommonName, "Pebble") || leaf.VerifyHostname("relay.test") != nil {
			return errors.New("the certificate is from " + leaf.Issuer.CommonName)
		}
		return nil
	}}
	lab.handshake(url.Address, fromPebble)

	// A restart needs no authority.
	lab.check(pebble.Process.Kill())
	lab.check(first.Process.Signal(os.Interrupt))
	lab.check(first.Wait())
	lab.mentions(lab.serve(command()).Reveal(), url.Reveal())
	lab.handshake(url.Address, fromPebble)
}

// startPebble runs an authority on the relay's loopback, with a name server that gives the relay's address for every name.
func (l relayLab) startPebble(cert, key string) *exec.Cmd {
	names := &dns.Server{Handler: dns.HandlerFunc(func(w dns.ResponseWriter, query *dns.Msg) {
		reply := new(dns.Msg).SetReply(query)
		if q := query.Question[0]; q.Qtype == dns.TypeA {
			reply.Answer = []dns.RR{&dns.A{Hdr: dns.RR_Header{Name: q.Name, Rrtype: q.Qtype, Class: q.Qclass}, A: net.ParseIP(labRelayIP)}}
		}
		_ = w.WriteMsg(reply) // Pebble reports a missing answer.
	})}
	names.PacketConn = l.socket(l.server, "127.0.0.1:8053")
	go func() { _ = names.ActivateAndServe() }() // It ends with its socket.

	config := filepath.Join(l.TempDir(), "pebble.json")
	const format = `{"pebble": {"listenAddress": "127.0.0.1:14000", "certificate": %q, "privateKey": %q, "httpPort": 80, "tlsPort": 443}}`
	l.check(os.WriteFile(config, fmt.Appendf(nil, format, cert, key), 0o600))
	pebble := l.server.Command("pebble", "-config", config, "-dnsserver", "127.0.0.1:8053")
	pebble.Env = append(os.Environ(), "PEBBLE_VA_NOSLEEP=1", "PEBBLE_WFE_NONCEREJECT=0")
	pebble.Stdout = l.Output()
	l.launch(pebble)
	l.eventually("pebble listen", func() bool {
		return l.server.Do(func() error {
			conn, err := net.Dial("tcp", "127.0.0.1:14000")
			if err == nil {
				conn.Close()
			}
			return err
		}) == nil
	})
	return pebble
}

func relayServerScene(t *testing.T) []*party {
	r := rig{t}
	// The shell drops the flags for devices that the rig adds.
	server := r.follow("the relay", r.start(r.machine("relay").Command("sh", "-c", `exec "$0" relay --headless`, binary(t))))
	server.expect("relay", `"url":"isc-relay://127.0.0.1/`)
	return []*party{server}
}
