package nat

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

const (
	defaultPort    = 3478
	defaultTLSPort = 5349
	httpsPort      = 443
)

// PublicSTUN is asked only when the user says so.
var PublicSTUN = Server{Host: "stun.cloudflare.com", Port: defaultPort}

// Servers are those that the user named.
type Servers struct {
	STUN []Server
	TURN *TURN // is asked as a STUN server too
}

// Named reports whether there is any server.
func (s Servers) Named() bool { return len(s.STUN) > 0 || s.TURN != nil }

// A Server is reached over UDP.
type Server struct {
	Host string
	Port uint16
}

// TURN is a relay and an account on it. It prints as the server alone.
type TURN struct {
	Server
	user, password string
	only           transport   // If it is set, no other transport is tried.
	tlsPort        uint16      // If it is set, TLS is served there, apart from Server.Port.
	tls            *tls.Config // If it is nil, TLS trusts the system's authorities.
}

// A transport is how a TURN client reaches its server.
type transport string

const (
	viaUDP transport = "UDP"
	viaTCP transport = "TCP"
	viaTLS transport = "TLS"
)

// TURNConfig describes a relay whose ports are known.
type TURNConfig struct {
	Host           string
	Port, TLSPort  uint16      // Port takes UDP. Either may be 0, for none.
	TLS            *tls.Config // If it is nil, TLS trusts the system's authorities.
	User, Password string
}

// NewTURN returns the relay that config describes.
func NewTURN(config TURNConfig) *TURN {
	t := &TURN{Server: Server{config.Host, config.Port}, user: config.User, password: config.Password, tlsPort: config.TLSPort, tls: config.TLS}
	switch {
	case config.Port == 0:
		t.Port, t.only = config.TLSPort, viaTLS
	case config.TLSPort == 0:
		t.only = viaUDP
	}
	return t
}

func (s Server) String() string { return net.JoinHostPort(s.Host, strconv.Itoa(int(s.Port))) }

// ParseSTUN reads [stun:]HOST[:PORT].
func ParseSTUN(text string) (Server, error) {
	s, ok := parseServer(trimScheme(text, "stun:"), defaultPort)
	if !ok {
		return s, errors.New("that is not a server; write it like stun.example.org or 192.0.2.1:3478")
	}
	return s, nil
}

// ParseTURN reads [turn:|turns:]USER:PASSWORD@HOST[:PORT][?transport=udp|tcp].
// The password is all after the first colon, or the last one if the user starts
// with an expiry time, as coturn's temporary ones do. Errors never repeat the text.
func ParseTURN(text string) (*TURN, error) {
	at := strings.LastIndexByte(text, '@')
	account := text[:max(at, 0)]
	secure := false
	if strings.Count(account, ":") > 1 { // Otherwise "turn" is the user.
		scheme := "turn:"
		secure = strings.HasPrefix(account, "turns:")
		if secure {
			scheme = "turns:"
		}
		account = trimScheme(account, scheme)
	}
	user, password, _ := strings.Cut(account, ":")
	if _, err := strconv.ParseUint(user, 10, 64); err == nil {
		last := max(strings.LastIndexByte(account, ':'), 0)
		user, password = account[:last], account[last+1:]
	}
	address, query, _ := strings.Cut(text[at+1:], "?")
	only, known := map[string]transport{"": "", "transport=udp": viaUDP, "transport=tcp": viaTCP}[query]
	if !known || secure && only == viaUDP {
		return nil, errors.New("isc has no such transport; use ?transport=udp, ?transport=tcp, or turns: for TLS over TCP")
	}
	port := uint16(defaultPort)
	if secure {
		only, port = viaTLS, defaultTLSPort
	}
	s, ok := parseServer(address, port)
	if !ok || user == "" || password == "" {
		return nil, errors.New("that is not an account on a relay; write it like USER:PASSWORD@turn.example.org:3478")
	}
	return &TURN{Server: s, user: user, password: password, only: only}, nil
}

// takesUDP reports whether the server is worth asking as a STUN server.
func (t *TURN) takesUDP() bool { return t.only == "" || t.only == viaUDP }

// A route is one way to a TURN server.
type route struct {
	transport transport
	port      uint16
}

// routes lists the ways to try, best first.
func (t *TURN) routes() []route {
	switch {
	case t.only != "":
		return []route{{t.only, t.Port}}
	case t.tlsPort != 0:
		return []route{{viaUDP, t.Port}, {viaTLS, t.tlsPort}}
	case t.Port == defaultPort:
		// A server on the standard port often listens on the other usual ones too.
		return []route{{viaUDP, t.Port}, {viaTCP, t.Port}, {viaTLS, httpsPort}, {viaTLS, defaultTLSPort}, {viaTCP, httpsPort}}
	default:
		return []route{{viaUDP, t.Port}, {viaTCP, t.Port}, {viaTLS, t.Port}}
	}
}

func trimScheme(text, scheme string) string {
	rest, ok := strings.CutPrefix(text, scheme)
	if _, err := strconv.Atoi(rest); !ok || err == nil { // a host of that name, and its port
		return text
	}
	return strings.TrimPrefix(rest, "//")
}

func parseServer(text string, usualPort uint16) (Server, bool) {
	if ip, err := netip.ParseAddr(strings.Trim(text, "[]")); err == nil {
		return Server{ip.String(), usualPort}, true
	}
	host, digits, err := net.SplitHostPort(text)
	if err != nil {
		host, digits = text, strconv.Itoa(int(usualPort))
	}
	port, err := strconv.ParseUint(digits, 10, 16)
	_, notIP := netip.ParseAddr(host)
	plausible := notIP == nil || host != "" && !strings.ContainsAny(host, ":/@?[] ")
	return Server{host, uint16(port)}, err == nil && port != 0 && plausible
}

// resolve prefers IPv4, which is where NATs are.
func (s Server) resolve(ctx context.Context) (netip.AddrPort, error) {
	ips, err := net.DefaultResolver.LookupNetIP(ctx, "ip", s.Host)
	if err != nil || len(ips) == 0 {
		return netip.AddrPort{}, fmt.Errorf("cannot find the server %s; check its name and your connection", s.Host)
	}
	first4 := slices.IndexFunc(ips, func(ip netip.Addr) bool { return ip.Unmap().Is4() })
	return netip.AddrPortFrom(ips[max(first4, 0)].Unmap(), s.Port), nil
}

// ParseServers reads the servers that a user named.
func ParseServers(stun []string, turn string) (servers Servers, err error) {
	for _, text := range stun {
		server, err := ParseSTUN(text)
		if err != nil {
			return servers, fmt.Errorf("--stun: %w", err)
		}
		servers.STUN = append(servers.STUN, server)
	}
	if turn == "" {
		return servers, nil
	}
	servers.TURN, err = ParseTURN(turn)
	if err != nil {
		return servers, fmt.Errorf("--turn: %w", err)
	}
	return servers, nil
}
