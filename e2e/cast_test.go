//go:build linux

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isc/internal/testing/client"
	"isc/internal/testing/netns"
	"isc/internal/testing/testenv"
)

// dropMulticast loses each multicast datagram that reaches a machine and draws at most a number, out of 0 to 99.
const dropMulticast = `table ip loss {
	chain in { type filter hook input priority filter; ip daddr 239.0.0.0/8 meta l4proto udp numgen random mod 100 <= %d drop; }
}`

// A hall is desks on one bridge, with no way out.
type hall struct {
	rig
	bridge *netns.Namespace
	desks  int
}

func newHall(t *testing.T) *hall {
	testenv.Programs(t, "ip", "nft", "ffmpeg")
	h := &hall{rig: rig{t}}
	h.bridge = h.machine("bridge")
	h.ip(h.bridge, "link add net type bridge", "link set net up")
	return h
}

func (h *hall) desk(lossPercent int) *netns.Namespace {
	h.desks++
	n, port := h.machine("desk"), fmt.Sprint("desk", h.desks)
	h.ip(h.bridge, "link add "+port+" type veth peer name lan netns "+n.Name, "link set "+port+" master net up")
	h.ip(n, fmt.Sprintf("addr add 10.8.0.%d/24 dev lan", h.desks), "link set lan up", "route add default dev lan")
	if lossPercent > 0 {
		h.finish(n.Command("nft", fmt.Sprintf(dropMulticast, lossPercent-1)))
	}
	return n
}

// cast sends the test card and a siren.
func (h *hall) cast(n *netns.Namespace, args ...string) *client.Client {
	return h.run(n, append([]string{"cast", "--name", "Ada", "--camera", "test", "--video-size", "320x180", "--mic", h.siren()}, args...)...)
}

// plays requires ffmpeg to decode a moving picture and changing sound.
// It reads a number of pictures, however long a busy machine takes to send them.
func (h *hall) plays(n *netns.Namespace, input ...string) {
	h.Helper()
	sums := filepath.Join(h.TempDir(), "sums")
	args := append([]string{"-nostdin", "-v", "error"}, input...)
	h.finish(n.Command("ffmpeg", append(args, "-map", "0:v", "-map", "0:a", "-frames:v", "60", "-f", "framemd5", sums)...))
	text, err := os.ReadFile(sums)
	h.check(err)
	distinct := map[byte]map[string]bool{'0': {}, '1': {}, '#': {}}
	for line := range strings.Lines(string(text)) {
		distinct[line[0]][line[strings.LastIndexByte(line, ' ')+1:]] = true
	}
	if pictures, blocks := len(distinct['0']), len(distinct['1']); pictures < 20 || blocks < 20 {
		h.Errorf("ffmpeg decoded %d different pictures and %d different blocks of sound", pictures, blocks)
	}
}

// This runs alone, since five programs must keep up with real time.
func TestCastIsRepairedForFourWatchers(t *testing.T) {
	h := newHall(t)
	sender := h.cast(h.desk(0))
	invite := h.await(sender, "invite").Invite
	watch := func() *client.Client {
		w := h.run(h.desk(2), "watch", invite, "--buffer", "500", "--speaker", heard, "--video-out", os.DevNull)
		w.Patience = patience
		return w
	}
	plays := func(w *client.Client) {
		t.Helper()
		var last client.Event
		// Without repair hardly one second would be free of loss. A busy machine
		// may take more seconds than these to show the pictures.
		const wantSeconds, wantPictures = 4, 4 * 10
		seconds, pictures := 0, 0.0 // Both count from the last loss.
		if _, err := w.Until(t.Context(), func(e client.Event) bool {
			if e.Kind != "stats" {
				return false
			}
			last = e
			if e.LossAfter > 0.005 {
				seconds, pictures = 0, 0
			} else if e.FPS > 0 {
				seconds, pictures = seconds+1, pictures+e.FPS
			}
			return seconds >= wantSeconds && pictures >= wantPictures
		}); err != nil {
			t.Fatalf("%v; %.0f pictures came since the last loss; last saw %s", err, pictures, last.Line)
		}
	}
	watchers := []*client.Client{watch(), watch(), watch()}
	for _, w := range watchers {
		plays(w)
	}
	late := watch()
	plays(late)
	h.check(sender.Type("/quit"))
	for _, w := range append(watchers, late) {
		_, err := w.Exit(t.Context())
		h.check(err)
		sound, err := os.ReadFile(filepath.Join(w.Home, heard))
		h.check(err)
		if loud := len(sound) - strings.Count(string(sound), "\x00"); loud < 48_000 {
			t.Errorf("only %d bytes of %d are sound", loud, len(sound))
		}
	}
}

func TestCastWatcherIsToldWhenMulticastDoesNotPass(t *testing.T) {
	t.Parallel()
	h := newHall(t)
	invite := h.await(h.cast(h.desk(0)), "invite").Invite
	h.see(h.run(h.desk(100), "watch", invite), "error", "multicast does not pass")
}

func TestCastOpenPlaysInFFmpeg(t *testing.T) {
	t.Parallel()
	h := newHall(t)
	sender := h.cast(h.desk(0), "--open", "--sdp", "talk.sdp")
	h.await(sender, "stats")
	h.plays(h.desk(0), "-protocol_whitelist", "file,udp,rtp", "-i", filepath.Join(sender.Home, "talk.sdp"))
	if log, _ := os.ReadFile(filepath.Join(sender.Home, "stderr.log")); !strings.Contains(string(log), "this cast is open") {
		t.Errorf("no warning in %q", log)
	}
}

func TestCastIsPublishedToFFmpeg(t *testing.T) {
	t.Parallel()
	h := newHall(t)
	h.cast(h.desk(0), "--publish", "rtsp://10.8.0.2:8554/talk")
	h.plays(h.desk(0), "-rtsp_flags", "listen", "-i", "rtsp://10.8.0.2:8554/talk")
}
