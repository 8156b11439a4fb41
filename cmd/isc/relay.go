package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/adrg/xdg"

	"isc/internal/reach/relay"
	"isc/internal/reach/relay/server"
	"isc/internal/reach/relay/turnserver"
	"isc/internal/reach/udp"
)

// relayCommand has no table in the config file, where the key relay is a host's setting.
type relayCommand struct {
	Listen   string `config:"-" placeholder:"ADDR" help:"Serve on this address alone. ADDR:PORT or :PORT also sets both ports."`
	Public   string `config:"-" placeholder:"ADDR" help:"The address or name at which others reach this machine, if it is on no interface, as in most clouds."`
	Domain   string `config:"-" placeholder:"NAME" help:"Get a certificate for this name by ACME, accepting the authority's terms."`
	ACME     string `config:"-" name:"acme" placeholder:"URL" default:"https://acme-v02.api.letsencrypt.org/directory" help:"The ACME directory for --domain. The default is Let's Encrypt's."`
	Cert     string `config:"-" placeholder:"FILE" type:"path" help:"Use this PEM certificate chain. It is read again when it changes."`
	Key      string `config:"-" placeholder:"FILE" type:"path" help:"The PEM key of --cert."`
	State    string `config:"-" placeholder:"DIR" type:"path" help:"Where the relay keeps its secret and certificates. The default is in your data folder."`
	Headless bool   `config:"-" help:"Print JSON Lines on stdout."`

	UDPPort    uint16    `config:"-" name:"udp-port" placeholder:"PORT" default:"3478" help:"The port for STUN and TURN. The default is 3478."`
	TLSPort    uint16    `config:"-" name:"tls-port" placeholder:"PORT" default:"443" help:"The TCP port for TURN, the mailbox and HTTPS. The default is 443."`
	RelayPorts portRange `config:"-" placeholder:"LOW-HIGH" default:"49152-65535" help:"The UDP ports that clients are given. The default is 49152-65535."`

	AllowPrivate   bool `config:"-" help:"Also forward to private networks. Anyone with an invite can then send UDP into yours."`
	MaxAllocations int  `config:"-" placeholder:"N" default:"2000" help:"The most ports that clients may hold at once. The default is 2000."`
	MaxConnections int  `config:"-" placeholder:"N" default:"4000" help:"The most TCP connections at once. The default is 4000."`
	MaxMbit        int  `config:"-" placeholder:"N" default:"100" help:"The most that is relayed for one invite, in Mbit/s. The default is 100."`
}

func (*relayCommand) Help() string {
	return "Example: isc relay, and on your own machine isc host --relay URL"
}

func (c *relayCommand) Run(ctx context.Context) error {
	config, err := c.config()
	if err != nil {
		return usageError{err}
	}
	running, err := server.Start(ctx, config)
	if err != nil {
		return err
	}
	c.announce(running)
	<-ctx.Done()
	running.Close()
	c.emit("ended", "reason", "interrupted")
	return nil
}

func (c *relayCommand) config() (server.Config, error) {
	const bytesPerMbit, mostMbit = 125_000, 10_000
	config := server.Config{
		Port: c.UDPPort, TLSPort: c.TLSPort, MinPort: c.RelayPorts.low, MaxPort: c.RelayPorts.high,
		StateDir: cmp.Or(c.State, filepath.Join(xdg.DataHome, "isc", "relay")), AllowPrivate: c.AllowPrivate,
		ACMEDirectory: c.ACME, CertFile: c.Cert, KeyFile: c.Key,
		Limits: server.Limits{Allocations: c.MaxAllocations, Connections: c.MaxConnections, BytesPerSecond: c.MaxMbit * bytesPerMbit},
	}
	switch {
	case (c.Cert == "") != (c.Key == ""):
		return config, errors.New("a certificate and its key go together; give both --cert and --key, or neither")
	case c.Domain != "" && c.Cert != "":
		return config, errors.New("--domain gets a certificate and --cert names one; give only one of them")
	case min(c.MaxAllocations, c.MaxConnections) < 1:
		return config, errors.New("a quota of nothing would serve nobody; give --max-allocations and --max-connections at least 1")
	case c.MaxMbit < 1 || c.MaxMbit > mostMbit:
		return config, fmt.Errorf("--max-mbit is out of range; give it from 1 to %d", mostMbit)
	}
	return config, cmp.Or(c.readListen(&config), c.readNames(&config))
}

func (c *relayCommand) readListen(config *server.Config) error {
	if c.Listen == "" {
		return nil
	}
	ip, err := netip.ParseAddr(strings.Trim(c.Listen, "[]"))
	if err != nil {
		addr, err := udp.ParseListen(c.Listen)
		if err != nil {
			return fmt.Errorf("--listen: %q is not an IP address; write it like 203.0.113.5, or 203.0.113.5:8443 for another port", c.Listen)
		}
		ip = addr.Addr()
		// A flag that names one port wins.
		if c.UDPPort == relay.DefaultPort {
			config.Port = addr.Port()
		}
		if c.TLSPort == relay.DefaultTLSPort {
			config.TLSPort = addr.Port()
		}
	}
	if !ip.IsUnspecified() {
		config.Listen = ip.Unmap()
	}
	return nil
}

func (c *relayCommand) readNames(config *server.Config) (err error) {
	if c.Public != "" {
		config.Public, err = relay.ParseHost(c.Public)
		if err != nil {
			return fmt.Errorf("--public: %w", err)
		}
	}
	if c.Domain == "" {
		return nil
	}
	config.Domain, err = relay.ParseHost(c.Domain)
	_, notIP := netip.ParseAddr(config.Domain)
	if err != nil || notIP == nil || !strings.Contains(config.Domain, ".") {
		return errors.New("--domain: that is not a domain name; write it like relay.example.org, or leave it out to use an IP address")
	}
	return nil
}

func (c *relayCommand) announce(running *server.Server) {
	if !turnserver.IsPublic(running.Public[0]) {
		slog.Warn("the internet cannot reach this address; if this machine has a public one, give it to --public", "address", running.Public[0])
	}
	url := running.URL
	c.emit("relay", "url", url.Reveal())
	if c.Headless {
		return
	}
	fmt.Println(url.Reveal())
	if hasTerminal() {
		fmt.Println("Give that to 'isc host --relay'. Keep it from guests: their invite has all they need.")
		fmt.Printf("The firewall must let in TCP %d, UDP %d and UDP %s. Ctrl+C stops.\n", url.TLSPort, url.Port, c.RelayPorts)
	}
}

func (c *relayCommand) emit(event, field, value string) {
	if c.Headless {
		_ = json.NewEncoder(os.Stdout).Encode(map[string]string{"event": event, field: value}) // Serving goes on if the reader has left.
	}
}

type portRange struct{ low, high uint16 }

func (r portRange) String() string { return fmt.Sprintf("%d-%d", r.low, r.high) }

func (r *portRange) UnmarshalText(text []byte) error {
	first, last, _ := strings.Cut(string(text), "-")
	low, lowErr := strconv.ParseUint(first, 10, 16)
	high, highErr := strconv.ParseUint(last, 10, 16)
	if lowErr != nil || highErr != nil || low == 0 || low > high {
		return fmt.Errorf("%q is not a range of ports; write it like 50000-50999", text)
	}
	r.low, r.high = uint16(low), uint16(high)
	return nil
}
