package call

import (
	"bytes"
	"log/slog"
	"strings"
	"testing"
	"time"
)

func TestTheLogTellsOfTheCallButNotWhatWasSaid(t *testing.T) {
	var log bytes.Buffer
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})))
	simulate(t, lan, func(r *rig) {
		bob := r.join(r.host(quiet("Ada")), quiet("Bob"))
		r.check(bob.Do("in confidence"))
		time.Sleep(qualityEvery + time.Second)
	})
	for text, wanted := range map[string]bool{
		"msg=connected peer=Bob": true, "msg=quality rtt=": true, "msg=ended": true, "confidence": false, "isc://": false,
	} {
		if strings.Contains(log.String(), text) != wanted {
			t.Errorf("%q should be there: %t\n%s", text, wanted, &log)
		}
	}
}
