package serve

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/base"
	"github.com/bluenviron/gortsplib/v5/pkg/description"
	"github.com/bluenviron/gortsplib/v5/pkg/format"
	"github.com/pion/rtp"
	"go.uber.org/goleak"

	"isc/internal/testing/testenv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// start serves one feed and returns its URL.
func start(t *testing.T, feed Feed, config Config) (*Server, string) {
	t.Helper()
	config.Listen, config.Feeds = "127.0.0.1:0", map[string]Feed{"a": feed}
	config.Log, config.Problem = slog.New(slog.DiscardHandler), func(err error) { t.Log(err) }
	s, err := Start(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s, fmt.Sprintf("rtsp://%s/a", s.Addr())
}

// runFFmpeg returns the picture hashes that ffmpeg prints, and fails on any complaint.
func runFFmpeg(t *testing.T, line string) []string {
	ctx, cancel := context.WithTimeout(t.Context(), 40*time.Second)
	defer cancel()
	var complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, "ffmpeg", strings.Fields("-nostdin -v error -threads 1 "+line)...)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		t.Errorf("ffmpeg %s: %v\n%s", line, err, &complaints)
	}
	return regexp.MustCompile(`\b[0-9a-f]{32}\b`).FindAllString(regexp.MustCompile(`#.*`).ReplaceAllString(string(out), ""), -1)
}

const hashes = " -vsync passthrough -enc_time_base 1:90000 -f framemd5 -"

// clip makes 6 s of High profile with B-frames, an IDR every 3 s and four slices a frame.
func clip(t *testing.T) (path string, frames []string) {
	testenv.Programs(t, "ffmpeg")
	path = filepath.Join(t.TempDir(), "clip.mp4")
	runFFmpeg(t, "-f lavfi -i testsrc2=s=320x192:r=25:d=6 -c:v libx264 -preset veryfast -x264-params keyint=75:scenecut=0:slices=4 "+path)
	return path, runFFmpeg(t, "-i "+path+hashes)
}

func TestFiftyJoinsEachStartWithASourceFrame(t *testing.T) {
	path, frames := clip(t)
	s, url := start(t, play(path), Config{})
	s.sources["a"].hold() // so that every join is in mid-stream
	eventually(t, "the source open", s.sources["a"].awaitOpen)
	random := rand.New(rand.NewPCG(1, 2))
	var joins sync.WaitGroup
	turns := make(chan struct{}, 6) // on a busy machine, fifty at once would all time out
	for i := range 50 {
		wait := time.Duration(random.Int64N(int64(6 * time.Second)))
		joins.Go(func() {
			time.Sleep(wait)
			turns <- struct{}{}
			defer func() { <-turns }()
			got := runFFmpeg(t, "-probesize 32 -rtsp_transport "+[]string{"udp", "tcp"}[i%2]+" -i "+url+" -frames:v 1"+hashes)
			if len(got) != 1 || !slices.Contains(frames, got[0]) {
				t.Errorf("join %d began with %v", i, got)
			}
		})
	}
	joins.Wait()
}

func TestACameraPassesThroughUnchangedAcrossALoop(t *testing.T) {
	t.Parallel()
	path, frames := clip(t)
	_, camera := start(t, play(path), Config{User: "u", Password: "p"})
	_, url := start(t, pull(strings.Replace(camera, "//", "//u:p@", 1)), Config{})
	got := runFFmpeg(t, "-rtsp_transport tcp -i "+url+" -frames:v 160"+hashes)
	if len(got) != 160 {
		t.Fatalf("%d frames", len(got))
	}
	first := max(slices.Index(frames, got[0]), 0)
	for i, hash := range got {
		if hash != frames[(first+i)%len(frames)] {
			t.Fatalf("frame %d differs", i)
		}
	}
}

func TestPublishingNeedsNoViewer(t *testing.T) {
	t.Parallel()
	path, frames := clip(t)
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	free.Close()
	url := fmt.Sprintf("rtsp://%s/live", free.Addr())
	start(t, play(path), Config{Publish: url})
	if got := runFFmpeg(t, "-probesize 32 -rtsp_flags listen -i "+url+" -frames:v 1"+hashes); len(got) != 1 || !slices.Contains(frames, got[0]) {
		t.Errorf("the listener got %v", got)
	}
}

var sps, pps = []byte{0x67, 0x42, 0, 0x1e, 0xda, 0x05, 0x07, 0xe4}, []byte{0x68, 0xce, 0x38, 0x80}

// synthetic delivers a key frame and n-1 others, of size bytes each, then fails.
func synthetic(n, size int) Feed {
	return func(ctx context.Context, deliver func(frame)) error {
		deliver(frame{nals: [][]byte{sps, pps}})
		for i := 0; i < n && ctx.Err() == nil; i++ {
			nal := bytes.Repeat([]byte{0x41}, size)
			if i == 0 {
				nal[0] = 0x65
			}
			deliver(frame{nals: [][]byte{nal}, stamp: 1e9 + uint32(i)*450})
			time.Sleep(5 * time.Millisecond)
		}
		return errors.New("dropped")
	}
}

// watch plays url over TCP until the test ends, or the client is closed.
func watch(t *testing.T, url string, got func(*rtp.Packet)) *gortsplib.Client {
	t.Helper()
	u, _ := base.ParseURL(url)
	c := &gortsplib.Client{Scheme: u.Scheme, Host: u.Host, Protocol: new(gortsplib.ProtocolTCP)}
	if err := c.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	desc, _, err := c.Describe(u)
	if err == nil {
		err = c.SetupAll(desc.BaseURL, desc.Medias)
	}
	if err == nil {
		c.OnPacketRTPAny(func(_ *description.Media, _ format.Format, p *rtp.Packet) { got(p) })
		_, err = c.Play(nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func eventually(t *testing.T, what string, ok func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !ok(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never saw", what)
		}
	}
}

func TestASourceIsOpenOnlyWhileWatchedAndReopensSeamlessly(t *testing.T) {
	t.Parallel()
	var open, keys atomic.Int32
	s, url := start(t, func(ctx context.Context, deliver func(frame)) error {
		if open.Add(1) > 1 {
			t.Error("opened twice")
		}
		defer open.Add(-1)
		if keys.Load() >= 2 {
			return synthetic(1e6, 100)(ctx, deliver)
		}
		return synthetic(40, 100)(ctx, deliver)
	}, Config{})
	time.Sleep(50 * time.Millisecond)
	if open.Load() != 0 {
		t.Error("opened for nobody")
	}
	var last *rtp.Header
	first := watch(t, url, func(p *rtp.Packet) {
		if last != nil && (p.SequenceNumber != last.SequenceNumber+1 || p.Timestamp-last.Timestamp > 30*clockRate) {
			t.Errorf("%+v follows %+v", p.Header, last)
		}
		last = new(p.Header)
		if p.Payload[0]&31 == 24 {
			keys.Add(1)
		}
	})
	second := watch(t, url, func(*rtp.Packet) {})
	eventually(t, "two reopenings", func() bool { return keys.Load() >= 3 })
	first.Close()
	second.Close()
	eventually(t, "the source close", func() bool { return open.Load() == 0 && holds(s) == 0 })
}

func holds(s *Server) int {
	src := s.sources["a"]
	src.mu.Lock()
	defer src.mu.Unlock()
	return src.holds
}

func TestAStalledViewerIsDroppedAndHoldsUpNobody(t *testing.T) {
	t.Parallel()
	s, url := start(t, synthetic(1e6, 10_000), Config{})
	var packets, last atomic.Uint32
	watch(t, url, func(p *rtp.Packet) { packets.Add(1); last.Store(uint32(p.SequenceNumber)) })
	healthy := holds(s)
	watch(t, url, func(*rtp.Packet) { <-t.Context().Done() })
	eventually(t, "the drop", func() bool { return holds(s) == healthy })
	before := packets.Load()
	eventually(t, "every packet reach the other", func() bool {
		n := packets.Load()
		return n > before+100 && uint16(n) == uint16(last.Load())
	})
}
