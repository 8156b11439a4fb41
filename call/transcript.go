package call

import (
	"fmt"
	"strings"
	"time"
)

// maxTranscript bounds the transcript, in bytes. Beyond it the oldest messages go.
const maxTranscript = 16 << 20

type transcript struct {
	entries []string
	size    int
	dropped int
}

// add indents further lines, so that none can pass for another message.
func (t *transcript) add(at time.Time, message Text) {
	entry := fmt.Sprintf("%s %s: %s\n", at.Format(time.DateTime), message.From, strings.ReplaceAll(message.Text, "\n", "\n    "))
	t.entries, t.size = append(t.entries, entry), t.size+len(entry)
	for t.size > maxTranscript {
		t.size -= len(t.entries[0])
		t.entries[0] = ""
		t.entries, t.dropped = t.entries[1:], t.dropped+1
	}
}

func (t *transcript) String() string {
	text := strings.Join(t.entries, "")
	if t.dropped > 0 {
		return fmt.Sprintf("(%d earlier messages were not kept)\n%s", t.dropped, text)
	}
	return text
}
