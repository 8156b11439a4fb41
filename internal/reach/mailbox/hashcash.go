package mailbox

import (
	"context"
	"crypto/rand"
	"crypto/sha1" //nolint:gosec // Hashcash is defined over SHA-1, and protects no secret.
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strconv"
	"time"
)

// maxStampBits bounds the work that a server may ask for, to about 67 million hashes.
const maxStampBits = 26

var errStampNeeded = errors.New("the server wants a stamp before bind")

// A challenge is a server's request for proof of work.
type challenge struct {
	Bits     int    `json:"bits"`
	Resource string `json:"resource"`
}

// challenge returns nil if the server lets clients in for nothing. An error continues a sentence about the server.
func (w *welcome) challenge() (*challenge, error) {
	if _, free := w.Permissions["none"]; free || len(w.Permissions) == 0 {
		return nil, nil
	}
	offer, ok := w.Permissions["hashcash"]
	if !ok {
		return nil, fmt.Errorf("asks for a kind of permission that isc lacks, %.40q", slices.Min(slices.Collect(maps.Keys(w.Permissions))))
	}
	var c challenge
	if json.Unmarshal(offer, &c) != nil || c.Bits < 0 || len(c.Resource) > 256 {
		return nil, errors.New("asks for a malformed proof of work")
	}
	if c.Bits > maxStampBits {
		return nil, fmt.Errorf("asks for %d bits of proof of work, and isc gives at most %d", c.Bits, maxStampBits)
	}
	return &c, nil
}

// mint finds a version 1 hashcash stamp, whose hash starts with c.Bits zeros.
func (c *challenge) mint(ctx context.Context, now time.Time) (string, error) {
	prefix := fmt.Appendf(make([]byte, 0, 512), "1:%d:%s:%s::%s:", c.Bits, now.UTC().Format("060102"), c.Resource, rand.Text())
	for counter := uint64(0); counter%4096 != 0 || ctx.Err() == nil; counter++ {
		stamp := strconv.AppendUint(prefix, counter, 36)
		sum := sha1.Sum(stamp) //nolint:gosec // See the import.
		if bits.LeadingZeros32(binary.BigEndian.Uint32(sum[:])) >= c.Bits {
			return string(stamp), nil
		}
	}
	return "", ctx.Err()
}
