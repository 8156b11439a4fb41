package relay

import (
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/binary"
	"errors"
	"net/netip"
	"regexp"
	"strings"
)

// A relay serves on these ports unless it is told otherwise.
const (
	DefaultPort    = 3478
	DefaultTLSPort = 443
)

// These bits of a word's flags byte say which fields follow it.
const (
	hasPorts = 1 << iota
	hasPin
	hasIPv4 // Only a ticket has this bit and the next.
	hasIPv6
)

const maxHostSize = 253 // in bytes, as in the DNS

var hostName = regexp.MustCompile(`^[a-z0-9_][a-z0-9_-]*(\.[a-z0-9_][a-z0-9_-]*)*$`)

// An Address says where a relay is and how to recognise it.
type Address struct {
	Host    string // It is a name or an IP address, as ParseHost returns them.
	Port    uint16 // STUN and TURN are on this UDP port.
	TLSPort uint16 // TURN, the mailbox and HTTPS are on this TCP port.
	Pin     Pin    // If it is zero, the system's certificate authorities vouch for Host.
}

// A Pin is the first 128 bits of SHA-256 over a certificate's public key.
type Pin [16]byte

// PinOf returns the pin of a certificate.
func PinOf(cert *x509.Certificate) Pin {
	sum := sha256.Sum256(cert.RawSubjectPublicKeyInfo)
	return Pin(sum[:len(Pin{})])
}

// ParseHost checks a name or an IP address, and returns its usual spelling.
func ParseHost(text string) (string, error) {
	ip, err := netip.ParseAddr(strings.Trim(text, "[]"))
	if err == nil && ip.Zone() == "" {
		return ip.Unmap().String(), nil
	}
	name := strings.ToLower(strings.TrimSuffix(text, "."))
	if len(name) > maxHostSize || !hostName.MatchString(name) {
		return "", errors.New("that is not a name or an IP address; write it like relay.example.org or 203.0.113.5")
	}
	return name, nil
}

// String returns the host alone. URL and Ticket hold more, which is not for logs.
func (a Address) String() string { return a.Host }

// TLS returns the settings with which a client recognises the relay.
func (a Address) TLS() *tls.Config {
	config := &tls.Config{ServerName: a.Host, MinVersion: tls.VersionTLS13}
	if a.Pin == (Pin{}) {
		return config
	}
	config.InsecureSkipVerify = true // The pin takes the place of the authorities.
	config.VerifyConnection = func(state tls.ConnectionState) error {
		if len(state.PeerCertificates) == 0 || PinOf(state.PeerCertificates[0]) != a.Pin {
			return errors.New("the certificate is not the relay's: either this network intercepts TLS, or the relay has a new key and the host needs its new URL")
		}
		return nil
	}
	return config
}

// appendOptions writes the flags byte, and then the ports and the pin unless they have their defaults.
func (a Address) appendOptions(b []byte, flags byte) []byte {
	var fields []byte
	if a.Port != DefaultPort || a.TLSPort != DefaultTLSPort {
		flags |= hasPorts
		fields = binary.BigEndian.AppendUint16(fields, a.Port)
		fields = binary.BigEndian.AppendUint16(fields, a.TLSPort)
	}
	if a.Pin != (Pin{}) {
		flags |= hasPin
		fields = append(fields, a.Pin[:]...)
	}
	return append(append(b, flags), fields...)
}

func (a *Address) readOptions(r *reader) (flags byte) {
	flags = r.take(1)[0]
	a.Port, a.TLSPort = DefaultPort, DefaultTLSPort
	if flags&hasPorts != 0 {
		a.Port = binary.BigEndian.Uint16(r.take(2))
		a.TLSPort = binary.BigEndian.Uint16(r.take(2))
	}
	if flags&hasPin != 0 {
		a.Pin = Pin(r.take(len(a.Pin)))
	}
	if a.Port == 0 || a.TLSPort == 0 {
		r.bad = true
	}
	return flags
}
