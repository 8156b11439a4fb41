package voice

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"os"
	"os/exec"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"isc/internal/testing/netsim"
	"isc/internal/testing/stoi"
	"isc/internal/testing/testenv"
	"isc/transport"
)

// recording returns a recorded prompt, as Debian's asterisk-core-sounds-en-g722 has them.
func recording(t *testing.T, name string) []int16 {
	testenv.Programs(t, "ffmpeg")
	path := "/usr/share/asterisk/sounds/en_US_f_Allison/" + name + ".g722"
	if _, err := os.Stat(path); err != nil {
		testenv.Unmet(t, "there is no recorded speech; install asterisk-core-sounds-en-g722")
	}
	raw, err := exec.Command("ffmpeg", "-v", "error", "-i", path, "-ar", "48000", "-f", "s16le", "-").Output()
	if err != nil {
		t.Fatal(err)
	}
	speech := make([]int16, len(raw)/2/BlockSamples*BlockSamples)
	if err := binary.Read(bytes.NewReader(raw), binary.LittleEndian, speech); err != nil {
		t.Fatal(err)
	}
	return speech
}

// end is a service on a real link.
type end struct {
	*Service
	link *transport.Link
	id   transport.Participant
}

func (e *end) Send(to transport.Participant, packets ...[]byte) {
	e.link.Send(transport.Route{Media: transport.Voice, From: e.id, To: to}, packets...)
}
func (e *end) Path() transport.Path                              { return e.link.Path(transport.Voice) }
func (e *end) Packet(route transport.Route, data []byte)         { e.Receive(route.From, data) }
func (*end) Batch(_ transport.Route, _ [][]byte, release func()) { release() }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// scenario is a call from a talker to a listener whose microphone is silent.
type scenario struct {
	link netsim.Conditions
	// hiccup is the mean time for which the talker's machine is held up, once a second.
	hiccup time.Duration
}

type result struct {
	stoi.Result
	wire int // bit/s from the talker
}

// warmUp is the start of a call that is not scored.
const warmUp = 4 * time.Second

func (c scenario) run(t *testing.T, speech []int16, length time.Duration, seed uint64) (r result) {
	var said, heard []float32
	synctest.Test(t, func(t *testing.T) {
		network := netsim.New(c.link, seed)
		near, far := network.Listen("10.0.0.1:1"), network.Listen("10.0.0.2:1")
		dialer, host := must(transport.NewEndpoint(near, transport.Config{})), must(transport.NewEndpoint(far, transport.Config{}))
		defer dialer.Close()
		defer host.Close()
		door := must(host.Listen(transport.Secret{}))
		talker := &end{id: 1, link: must(dialer.Dial(t.Context(), transport.Secret{}, far.Addr()))}
		listener := &end{link: must(door.Accept(t.Context()))}
		for _, e := range []*end{talker, listener} {
			e.Service = must(New(e, Config{}))
			e.link.Handle(e)
		}

		start, blocks := time.Now(), int((warmUp+length)/blockTime)
		var devices sync.WaitGroup
		devices.Go(func() {
			random := rand.New(rand.NewPCG(seed, 2))
			for n := range blocks {
				time.Sleep(time.Until(start.Add(time.Duration(n+1) * blockTime)))
				if random.Float64() < blockTime.Seconds() {
					time.Sleep(time.Duration(random.ExpFloat64() * float64(c.hiccup)))
				}
				block := speech[n*BlockSamples%len(speech):][:BlockSamples]
				talker.Capture(block)
				said = appendScored(said, block)
			}
		})
		block := make([]int16, BlockSamples)
		for n := range blocks {
			time.Sleep(time.Until(start.Add(time.Duration(n)*blockTime + 3*ms)))
			listener.Capture(nil)
			listener.Render(block)
			heard = appendScored(heard, block)
		}
		devices.Wait()
		network.With(near.Addr().Addr(), far.Addr().Addr(), func(p *netsim.Pipe) {
			r.wire = int(float64(8*p.Bytes) / (warmUp + length).Seconds())
		})
	})
	skip := int(warmUp.Seconds() * stoi.Rate)
	// The talker's last words were still on their way.
	r.Result = stoi.Score(said[skip:len(said)-stoi.Rate/2], heard[skip:])
	return r
}

// appendScored needs no filter, since the recordings hold nothing above 8 kHz.
func appendScored(signal []float32, block []int16) []float32 {
	for i := 0; i < len(block); i += SampleRate / stoi.Rate {
		signal = append(signal, float32(block[i])/(1<<15))
	}
	return signal
}

func TestSpeechOnRealLinks(t *testing.T) {
	speech := recording(t, "priv-callee-options")
	for name, c := range map[string]struct {
		scenario
		delay time.Duration // These are the worst allowed, without the devices' delay.
		stoi  float64
		wire  int
	}{
		"lan":      {scenario{}, 12 * ms, 0.995, 110_000},
		"clean":    {scenario{link: netsim.Conditions{Delay: 10 * ms}}, 32 * ms, 0.992, 70_000},
		"busy":     {scenario{hiccup: 15 * ms}, 80 * ms, 0.992, 110_000},
		"rough":    {scenario{link: netsim.Conditions{Delay: 50 * ms, Jitter: 12 * ms, Loss: 0.15, Burst: 3.5}}, 180 * ms, 0.93, 220_000},
		"thin":     {scenario{link: netsim.Conditions{Delay: 40 * ms, Rate: 64_000, Queue: 500 * ms}}, 280 * ms, 0.975, 70_000},
		"fading":   {scenario{link: netsim.Fading()}, 120 * ms, 0.985, 85_000},
		"stalling": {scenario{link: netsim.Stalling()}, 220 * ms, 0.92, 85_000},
		"slow":     {scenario{link: netsim.Slow()}, 190 * ms, 0.985, 85_000},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got := c.run(t, speech, 21*time.Second, 1)
			t.Logf("%+v", got)
			if got.Delay > c.delay || got.STOI < c.stoi || got.wire > c.wire {
				t.Errorf("want at most %v and %d bit/s, and a STOI of %v", c.delay, c.wire, c.stoi)
			}
		})
	}
}
