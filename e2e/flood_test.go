//go:build linux

package e2e

import (
	"context"
	"math/rand/v2"
	"net"
	"path/filepath"
	"testing"
	"time"

	"isc/internal/reach/invite"
	"isc/internal/testing/client"
	"isc/transport"
)

// socket opens a UDP port in the guest's namespace.
func (c *cableCall) socket(ip string) (conn *net.UDPConn) {
	c.check(c.guestNet.Do(func() (err error) {
		conn, err = net.ListenUDP("udp4", &net.UDPAddr{IP: net.ParseIP(ip)})
		return err
	}))
	c.Cleanup(func() { conn.Close() })
	return conn
}

// initiations records the first datagram of count handshakes, as an eavesdropper could.
func (c *cableCall) initiations(secret transport.Secret, count int) (recorded [][]byte) {
	endpoint, err := transport.NewEndpoint(c.socket("127.0.0.1"), transport.Config{})
	c.check(err)
	defer endpoint.Close()
	for range count {
		tap, datagram := c.socket("127.0.0.1"), make([]byte, 1500)
		ctx, cancel := context.WithCancel(c.Context())
		go func() { _, _ = endpoint.Dial(ctx, secret, tap.LocalAddr().(*net.UDPAddr).AddrPort()) }()
		c.check(tap.SetReadDeadline(time.Now().Add(patience)))
		n, err := tap.Read(datagram)
		cancel()
		c.check(err)
		recorded = append(recorded, datagram[:n])
	}
	return recorded
}

// flood sends the test's host count datagrams, at most 20,000 a second: by turns
// junk, junk that begins as the protocol's packets do, and a recorded handshake.
func flood(sockets []*net.UDPConn, handshakes [][]byte, count int) {
	const firstType, types = 0xC1, 5
	source := rand.NewChaCha8([32]byte{})
	random, junk := rand.New(source), make([]byte, 1400)
	for i := range count {
		datagram := junk[:1+random.IntN(len(junk))]
		_, _ = source.Read(datagram)
		switch i % 3 {
		case 1:
			datagram[0] = byte(firstType + random.IntN(types))
		case 2:
			datagram = handshakes[random.IntN(len(handshakes))]
		}
		_, _ = sockets[i%len(sockets)].WriteToUDPAddrPort(datagram, cableHost) // a full queue is part of a flood
		if i%100 == 0 {
			time.Sleep(5 * time.Millisecond)
		}
	}
}

// This runs alone, since it keeps the processors busy.
func TestAFloodLeavesMemoryFlatAndVoiceAudible(t *testing.T) {
	c := newCableCall(t)
	inv, err := invite.Parse(c.invite)
	c.check(err)
	handshakes := append(c.initiations(inv.Secret, 150), c.initiations(transport.Secret{1}, 150)...)
	var sockets []*net.UDPConn
	for range 64 {
		sockets = append(sockets, c.socket("10.78.0.2"))
	}
	flood(sockets, handshakes, 30_000) // until the heap has its working size
	before, err := c.host.Usage()
	c.check(err)

	listened := make(chan error, 1)
	go func() {
		_, err := client.AwaitSound(t.Context(), filepath.Join(c.host.Home, heard))
		listened <- err
	}()
	flood(sockets, handshakes, 90_000)
	for len(listened) == 0 { // a busy machine breaks up sound too, so it may take longer
		flood(sockets, handshakes, 3000)
	}
	if err := <-listened; err != nil {
		t.Errorf("during the flood: %v", err)
	}
	after, err := c.host.Usage()
	c.check(err)
	t.Logf("host memory %d KiB, then %d KiB; CPU %v", before.Memory>>10, after.Memory>>10, after.CPU-before.CPU)
	if after.Memory > before.Memory+5<<20 {
		t.Error("the host's memory grew")
	}
	c.check(c.guest.Type("still here"))
	c.await(c.host, "text")
}
