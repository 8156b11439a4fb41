package call

import (
	"encoding/binary"
	"fmt"
	"image"
	"io"
	"math"
	"net/netip"
	"os/exec"
	"sync"
	"testing"
	"time"

	"isc/internal/media/audio"
	"isc/internal/testing/netsim"
	"isc/internal/testing/stoi"
	"isc/internal/testing/testenv"
	"isc/services/voice"
)

// A tape is sound at 16 kHz, on the clock of a test.
type tape struct {
	mu      sync.Mutex
	began   time.Time
	samples []float32
}

func (t *tape) add(block []int16) {
	t.mu.Lock()
	defer t.mu.Unlock()
	at := int(time.Since(t.began) * stoi.Rate / time.Second)
	t.samples = append(t.samples, make([]float32, max(at-len(t.samples), 0))...)
	for i := 0; i+2 < len(block); i += 3 {
		t.samples = append(t.samples, (float32(block[i])+float32(block[i+1])+float32(block[i+2]))/(3*math.MaxInt16))
	}
}

func (t *tape) since(d time.Duration) []float32 {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.samples[d*stoi.Rate/time.Second:]
}

func synthesise(t *testing.T) (pcm []int16) {
	testenv.Programs(t, "espeak-ng", "ffmpeg")
	const text = "The host has a thin line, and seven guests who all want to see and hear whoever is speaking."
	out, err := exec.Command("sh", "-c", "espeak-ng --stdout '"+text+"' | ffmpeg -v error -i - -ar 48000 -f s16le -").Output()
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i+1 < len(out); i += 2 {
		pcm = append(pcm, int16(binary.LittleEndian.Uint16(out[i:])))
	}
	return pcm
}

func TestEightKeepTheSpeakerClearOnAnUploadOfFiveMegabits(t *testing.T) {
	const warmUp, talk = 5 * time.Second, 5 * time.Second
	speech := synthesise(t)
	simulate(t, netsim.Conditions{Delay: 15 * time.Millisecond}, func(r *rig) {
		said, heard := &tape{began: time.Now()}, &tape{began: time.Now()}
		member := func(i int) Options {
			o, played := Options{Name: fmt.Sprint("P", i), Mic: "room", Camera: "test", VideoSize: image.Pt(160, 90)}, 0
			o.Hardware.Mic = func(_ string, deliver func([]int16), warn func(error)) (io.Closer, error) {
				return audio.OpenSpeaker(none, func(block []int16) {
					clear(block)
					if i == 1 {
						copy(block, speech[played%len(speech):])
						played += voice.BlockSamples
						said.add(block)
					}
					deliver(block)
				}, warn)
			}
			o.Hardware.Speaker = func(_ string, render func([]int16), warn func(error)) (io.Closer, error) {
				return audio.OpenSpeaker(none, func(block []int16) {
					render(block)
					if i == 7 {
						heard.add(block)
					}
				}, warn)
			}
			return o
		}
		host := r.host(member(0))
		// The guests share an address, and so one pipe from the host.
		guests := netip.MustParseAddr("10.0.1.1")
		r.network.With(host.conn.Addr().Addr(), guests, func(p *netsim.Pipe) { p.Rate, p.Queue = 5e6, 300*time.Millisecond })
		var listener *person
		for i := 1; i < 8; i++ {
			options := member(i)
			options.Network.Conn = r.network.Listen(netip.AddrPortFrom(guests, uint16(7700+i)).String())
			c, err := Join(r.Context(), host.Status().Invite, options)
			r.check(err)
			listener = r.follow(c, nil)
		}
		time.Sleep(warmUp)
		var shown int
		var last []byte
		for end := time.Now().Add(talk); time.Now().Before(end); time.Sleep(5 * time.Millisecond) {
			listener.Video().Picture(1, func(pic *image.YCbCr) {
				if string(pic.Y) != string(last) {
					shown, last = shown+1, append(last[:0], pic.Y...)
				}
			})
		}
		score, fps := stoi.Score(said.since(warmUp), heard.since(warmUp)), float64(shown)/talk.Seconds()
		r.Logf("%+v, %.1f fps, %+v, %v", score, fps, host.roster.View().Self.VideoShare, host.Status().Link.Sent)
		if score.STOI < 0.98 || fps < 15 {
			r.Error("the speaker is not clear")
		}
	})
}
