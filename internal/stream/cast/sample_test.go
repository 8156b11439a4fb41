package cast

import (
	_ "embed"
	"encoding/hex"
	"strings"
	"testing"
)

// version1 holds a datagram each way, in hexadecimal, under the keys of sealers.
//
//go:embed testdata/v1.datagrams
var version1 string

func TestTheVersion1SamplesOpen(t *testing.T) {
	sender, watcher, _, _ := sealers(t)
	for i, c := range []struct {
		reader *sealer
		want   string
	}{{watcher, "\x01from the sender"}, {sender, "\x04from a watcher"}} {
		datagram, err := hex.DecodeString(strings.Fields(version1)[i])
		if got := c.reader.open(datagram); err != nil || string(got) != c.want {
			t.Errorf("got %q, %v; want %q", got, err, c.want)
		}
	}
}
