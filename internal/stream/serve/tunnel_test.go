package serve

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/base"
)

func describe(url string, tunnel gortsplib.Tunnel) error {
	u, err := base.ParseURL(url)
	if err != nil {
		return err
	}
	client := &gortsplib.Client{Scheme: u.Scheme, Host: u.Host, Tunnel: tunnel}
	if err := client.Start(); err != nil {
		return err
	}
	defer client.Close()
	_, _, err = client.Describe(u)
	return err
}

func TestTunnelsAreOptIn(t *testing.T) {
	for _, allowed := range []bool{false, true} {
		_, url := start(t, synthetic(1e6, 100), Config{AllowTunnels: allowed})
		if err := describe(url, gortsplib.TunnelNone); err != nil {
			t.Errorf("allowed=%v: plain RTSP: %v", allowed, err)
		}
		for name, tunnel := range map[string]gortsplib.Tunnel{"HTTP": gortsplib.TunnelHTTP, "WebSocket": gortsplib.TunnelWebSocket} {
			err := describe(url, tunnel)
			// The library answers an HTTP tunnel's GET before it records it, so a quick POST can miss it.
			for retry := 0; allowed && tunnel == gortsplib.TunnelHTTP && err != nil && retry < 10; retry++ {
				err = describe(url, tunnel)
			}
			if (err == nil) != allowed {
				t.Errorf("allowed=%v: over %s: got error %v", allowed, name, err)
			}
		}
	}
}

func TestARefusedTunnelIsToldTheFlag(t *testing.T) {
	s, _ := start(t, synthetic(1, 100), Config{})
	for _, method := range []string{"GET", "POST"} {
		conn, err := net.Dial("tcp", s.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		// The request comes a byte at a time, so the guard cannot rely on one read.
		request := strings.NewReader(method + " /a HTTP/1.1\r\nHost: localhost\r\n\r\n")
		_, _ = io.Copy(conn, iotest.OneByteReader(request)) // The server may hang up first.
		response, err := http.ReadResponse(bufio.NewReader(conn), nil)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		if response.StatusCode != http.StatusForbidden || !strings.Contains(string(body), "--allow-tunnels") {
			t.Errorf("%s: %s: %s", method, response.Status, body)
		}
	}
}
