package secure

import (
	"encoding/binary"
	"strings"
)

// MaxFeatures bounds a feature list, in bytes with its commas.
const MaxFeatures = 255

// Hello is what each side says of itself in the handshake.
type Hello struct {
	Version  uint8  // the newest that it speaks; the lower of the two is used
	Index    uint16 // the number by which it knows this session
	Features []string
}

func (h Hello) encode() []byte {
	features := strings.Join(h.Features, ",")
	b := binary.BigEndian.AppendUint16([]byte{h.Version}, h.Index)
	return append(append(b, uint8(len(features))), features...)
}

// parseHello ignores trailing bytes, which are padding or later additions.
func parseHello(b []byte) (Hello, bool) {
	if len(b) < 4 || len(b) < 4+int(b[3]) || b[0] == 0 {
		return Hello{}, false
	}
	h := Hello{Version: b[0], Index: binary.BigEndian.Uint16(b[1:])}
	if b[3] > 0 {
		h.Features = strings.Split(string(b[4:4+int(b[3])]), ",")
	}
	return h, true
}
