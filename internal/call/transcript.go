package call

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"isc/internal/atomicfile"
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

// saveTranscript gives a name that is taken a number.
func (c *Call) saveTranscript(args []string) error {
	c.chat.mu.Lock()
	text := c.chat.transcript.String()
	c.chat.mu.Unlock()
	path := ExpandPath(strings.Join(args, " "))
	saved, err := atomicfile.WriteNew(path, 0o600, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
	if err != nil {
		return fmt.Errorf("cannot save %q: %w; check that the folder exists, may be written and has room", path, cmp.Or(errors.Unwrap(err), err))
	}
	c.events.add(Saved{saved})
	return nil
}
