package textphone_test

import (
	"slices"
	"strings"
	"testing"

	"isc/services/textphone"
	"isc/transport"
)

func TestOnlyATextThatArrivedIsAcknowledged(t *testing.T) {
	var receipts []uint32
	host := textphone.New(nil, textphone.Config{Delivered: func(_ transport.Participant, id uint32) { receipts = append(receipts, id) }})
	guest := textphone.New(wire{host}, textphone.Config{Text: func(transport.Participant, string) {}})
	for _, message := range []string{"\x02\x00\x00\x00\x01", "\x01hi", "\x02\x00\x00\x00\x02", "\x02\x00\x00\x00\x03"} {
		guest.Receive(transport.Host, []byte(message))
	}
	if !slices.Equal(receipts, []uint32{2}) {
		t.Errorf("got receipts %v", receipts)
	}
}

func TestALongDraftKeepsItsEndInWholeCharacters(t *testing.T) {
	var got string
	guest := textphone.New(nil, textphone.Config{Draft: func(_ transport.Participant, text string) { got = text }})
	draft := strings.Repeat("世", 1000) + "end"
	if err := textphone.New(wire{guest}, textphone.Config{}).Draft(draft); err != nil || got == "" || !strings.HasSuffix(draft, got) {
		t.Errorf("got %q, %v", got, err)
	}
}

func FuzzReceive(f *testing.F) {
	for kind := range byte(7) {
		f.Add(kind, []byte{kind, 0x1b, '[', '2', 'J'})
	}
	f.Fuzz(func(t *testing.T, from byte, message []byte) {
		safe := func(_ transport.Participant, text string) {
			if strings.ContainsAny(text, "\x1b\r\u202e") {
				t.Errorf("unsafe text %q", text)
			}
		}
		other := textphone.New(nil, textphone.Config{})
		textphone.New(wire{other}, textphone.Config{Text: safe, Draft: safe}).Receive(transport.Participant(from), message)
	})
}
