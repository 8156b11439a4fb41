// Package relay has the two words by which people use an `isc relay`.
//
// A URL holds the relay's secret, and stays with those who may host calls on it.
// A Ticket is made from a URL and goes to guests inside an invite. It expires,
// and the secret cannot be worked out from it.
package relay

import (
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"slices"
	"strings"
)

const (
	scheme  = "isc-relay://"
	version = 1 // URLs and tickets both have this version.

	// checkSize is how many bytes of a hash end a URL, so that a slip in copying it is caught here and not by the relay.
	checkSize = 2
)

var encoding = base64.RawURLEncoding.Strict()

// A Secret is the key from which a relay's tickets are made.
type Secret [16]byte

// A URL says where a relay is, and lets its holder make tickets.
type URL struct {
	Address
	Secret Secret
}

// Reveal returns the URL as one word that needs no quotes in a shell: isc-relay://HOST/REST.
// String, by contrast, leaves the secret out, so that a URL is safe to log.
func (u URL) Reveal() string {
	rest := u.appendOptions([]byte{version}, 0)
	rest = append(rest, u.Secret[:]...)
	rest = append(rest, checksum(rest)...)
	return scheme + u.Host + "/" + encoding.EncodeToString(rest)
}

// ParseURL reads what Reveal wrote. Its errors never repeat the text.
func ParseURL(text string) (URL, error) {
	text, ok := strings.CutPrefix(strings.TrimSpace(text), scheme)
	if !ok {
		return URL{}, errors.New("that is not a relay's URL; give the word that 'isc relay' prints, which starts with " + scheme)
	}
	damaged := errors.New("the relay's URL is cut short or mistyped; copy the whole word that 'isc relay' prints")
	host, encoded, _ := strings.Cut(text, "/")
	data, err := encoding.DecodeString(encoded)
	if err != nil || len(data) <= checkSize {
		return URL{}, damaged
	}
	if data[0] > version {
		return URL{}, errors.New("the relay's URL is from a newer isc, or mistyped; update isc, or copy the URL again")
	}
	body, check := data[:len(data)-checkSize], data[len(data)-checkSize:]
	if body[0] != version || !slices.Equal(check, checksum(body)) {
		return URL{}, damaged
	}
	var u URL
	r := reader{rest: body[1:]}
	u.readOptions(&r)
	u.Secret = Secret(r.take(len(u.Secret)))
	u.Host, err = ParseHost(host)
	if err != nil || !r.finished() {
		return URL{}, damaged
	}
	return u, nil
}

func checksum(data []byte) []byte {
	sum := sha256.Sum256(data)
	return sum[:checkSize]
}

// A reader takes fields off the front of a word's bytes. Past the end it returns zeros.
type reader struct {
	rest []byte
	bad  bool
}

func (r *reader) take(n int) []byte {
	if len(r.rest) < n {
		r.bad = true
		return make([]byte, n)
	}
	field := r.rest[:n]
	r.rest = r.rest[n:]
	return field
}

// finished reports whether every field was sound and nothing is left over.
func (r *reader) finished() bool { return !r.bad && len(r.rest) == 0 }
