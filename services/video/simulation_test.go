package video

import (
	"fmt"
	"image"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"isc/internal/testing/netsim"
	"isc/transport"
	"isc/transport/ripx"
)

// A port joins a service to a real link.
type port struct {
	link    *transport.Link
	service *Service
}

var videoRoute = transport.Route{Media: transport.Video}

func (p *port) Path() transport.Path { return p.link.Path(transport.Video) }

func (p *port) Send(_ transport.Participant, packets ...[]byte) { p.link.Send(videoRoute, packets...) }

func (p *port) SendBatch(_ transport.Participant, b ripx.Batch) error {
	return p.link.SendBatch(videoRoute, b)
}

func (p *port) Packet(_ transport.Route, data []byte) { p.service.Receive(0, data) }

func (p *port) Batch(_ transport.Route, packets [][]byte, release func()) {
	p.service.ReceiveBatch(0, packets)
	release()
}

func serve(t *testing.T, link *transport.Link, cfg Config) *Service {
	p := &port{link: link}
	p.service = New(p, cfg)
	link.Handle(p)
	t.Cleanup(p.service.Close)
	return p.service
}

func connect(t *testing.T, host, guest *netsim.Conn) (hostLink, guestLink *transport.Link) {
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	endpoint := func(conn *netsim.Conn) *transport.Endpoint {
		e, err := transport.NewEndpoint(conn, transport.Config{})
		must(err)
		t.Cleanup(e.Close)
		return e
	}
	listener, err := endpoint(host).Listen(transport.Secret{1})
	must(err)
	guestLink, err = endpoint(guest).Dial(t.Context(), transport.Secret{1}, host.Addr())
	must(err)
	hostLink, err = listener.Accept(t.Context())
	must(err)
	return hostLink, guestLink
}

// A simulation is a one-way call over the real transport, in virtual time.
type simulation struct {
	link    netsim.Conditions
	scene   scene
	screen  bool
	seconds int
}

// An outcome is what the viewer got after the warm-up.
type outcome struct {
	frameRate float64
	// Age is how long a frame waits until it or a later one is shown.
	meanAge, highAge time.Duration // the mean and the 95th percentile
	psnr, lowPSNR    float64       // the median and the 1st percentile, in dB
	kbit, keyFrames  int           // These count the warm-up too.
}

func (o outcome) String() string {
	return fmt.Sprintf("%4.1f fps, age %3d ms (%4d), %.1f dB (%.1f), %4d kbit/s, %d key frames",
		o.frameRate, o.meanAge.Milliseconds(), o.highAge.Milliseconds(), o.psnr, o.lowPSNR, o.kbit, o.keyFrames)
}

const warmUp = 2 * maxFrameRate // frames

func (s simulation) run(t *testing.T) (o outcome) {
	synctest.Test(t, func(t *testing.T) {
		network := netsim.New(s.link, 1)
		host, guest := network.Listen("10.0.0.1:7700"), network.Listen("10.0.0.2:7700")
		hostLink, guestLink := connect(t, host, guest)
		count := warmUp + s.seconds*maxFrameRate
		var mu sync.Mutex
		var quality []float64
		filmed, shown := map[int]*image.YCbCr{}, map[int]time.Time{}
		viewer := serve(t, hostLink, Config{Show: func(_ transport.Participant, pic *image.YCbCr) {
			mu.Lock()
			defer mu.Unlock()
			n := readStamp(pic)
			if filmed[n] == nil {
				t.Errorf("frame %d is garbled or repeated", n)
			} else if n >= warmUp {
				shown[n], quality = time.Now(), append(quality, psnr(filmed[n], pic))
			}
			delete(filmed, n)
		}})
		sender := serve(t, guestLink, Config{})
		sender.SetPeerFeatures(Features())
		sender.SetScreen(s.screen)
		start := time.Now()
		for n := range count {
			pic := s.scene.shoot(image.Pt(640, 360), n)
			mu.Lock()
			filmed[n] = pic
			mu.Unlock()
			if err := sender.Capture(pic, time.Now()); err != nil {
				t.Fatal(err)
			}
			time.Sleep(tick)
		}
		network.With(guest.Addr().Addr(), host.Addr().Addr(), func(p *netsim.Pipe) { o.kbit = p.Bytes * 8 * maxFrameRate / count / 1000 })
		time.Sleep(300 * time.Millisecond)
		viewer.Close()
		if len(quality) == 0 {
			t.Fatal("nothing was shown")
		}
		var ages []time.Duration
		for n, next := count-1, time.Now(); n >= warmUp; n-- {
			if at, ok := shown[n]; ok {
				next = at
			}
			age := next.Sub(start) - time.Duration(n)*tick
			ages, o.meanAge = append(ages, age), o.meanAge+age/time.Duration(count-warmUp)
		}
		slices.Sort(ages)
		slices.Sort(quality)
		o.frameRate, o.highAge = float64(len(shown))/float64(s.seconds), ages[len(ages)*95/100]
		o.psnr, o.lowPSNR, o.keyFrames = quality[len(quality)/2], quality[len(quality)/100], sender.Stats().KeyFrames
	})
	return o
}
