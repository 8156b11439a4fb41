package camera

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/base"
	"github.com/bluenviron/gortsplib/v5/pkg/description"
	"github.com/bluenviron/gortsplib/v5/pkg/format"
	"github.com/bluenviron/gortsplib/v5/pkg/liberrors"
	avc "github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
	"github.com/pion/rtcp"

	"isc/internal/media/h264"
	"isc/internal/media/nal"
	"isc/internal/testing/testenv"
)

const (
	password = "hunter2"
	patience = 30 * time.Second
	shade    = 4 // picture n has luma 20 + n*shade
)

// An ipCamera serves pictures made by ffmpeg, one for each call of send.
type ipCamera struct {
	*testing.T
	udpOnly  bool
	url      string
	stream   *gortsplib.ServerStream
	codec    *format.H264
	pictures [][][]byte
	playing  chan *gortsplib.ServerSession
	sequence uint16
}

func newIPCamera(t *testing.T, udpOnly bool, encoding ...string) *ipCamera {
	testenv.Programs(t, "ffmpeg")
	c := &ipCamera{T: t, udpOnly: udpOnly, playing: make(chan *gortsplib.ServerSession, 8)}
	c.encode(encoding)
	server := &gortsplib.Server{Handler: c, RTSPAddress: "127.0.0.1:0"}
	server.Listen = func(network, address string) (net.Listener, error) {
		l, err := net.Listen(network, address)
		if err == nil {
			c.url = fmt.Sprintf("rtsp://admin:%s@%s/live", password, l.Addr())
		}
		return l, err
	}
	var err error
	for port := 21000; port < 21200; port += 2 {
		if udpOnly {
			server.UDPRTPAddress, server.UDPRTCPAddress = fmt.Sprint("127.0.0.1:", port), fmt.Sprint("127.0.0.1:", port+1)
		}
		err = server.Start()
		if err == nil {
			break
		}
	}
	c.must(err)
	t.Cleanup(server.Close)
	media := &description.Media{Type: description.MediaTypeVideo, Formats: []format.Format{c.codec}}
	c.stream = &gortsplib.ServerStream{Server: server, Desc: &description.Session{Medias: []*description.Media{media}}}
	c.must(c.stream.Initialize())
	t.Cleanup(c.stream.Close)
	return c
}

func (c *ipCamera) must(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

// encode leaves the parameter sets to the SDP alone, as some cameras do.
func (c *ipCamera) encode(encoding []string) {
	args := strings.Fields(fmt.Sprintf("-v error -f lavfi -i color=s=64x64,geq=20+N*%d:128:128 -frames:v 32 "+
		"-c:v libx264 -qp 10 -x264-params aud=1:b-adapt=0:scenecut=0:slices=4", shade))
	stream, err := exec.Command("ffmpeg", append(append(args, encoding...), "-f", "h264", "-")...).Output()
	c.must(err)
	c.codec = &format.H264{PayloadTyp: 96, PacketizationMode: 1}
	for unit := range h264.Units(stream) {
		switch nal.TypeOf(unit) {
		case avc.NALUTypeSPS:
			c.codec.SPS = unit
		case avc.NALUTypePPS:
			c.codec.PPS = unit
		case avc.NALUTypeAccessUnitDelimiter:
			c.pictures = append(c.pictures, nil)
		default:
			c.pictures[len(c.pictures)-1] = append(c.pictures[len(c.pictures)-1], unit)
		}
	}
}

func (c *ipCamera) OnDescribe(ctx *gortsplib.ServerHandlerOnDescribeCtx) (*base.Response, *gortsplib.ServerStream, error) {
	if !ctx.Conn.VerifyCredentials(ctx.Request, "admin", password) {
		return &base.Response{StatusCode: base.StatusUnauthorized}, nil, liberrors.ErrServerAuth{}
	}
	if ctx.Path != "/live" {
		return &base.Response{StatusCode: base.StatusNotFound}, nil, nil
	}
	return &base.Response{StatusCode: base.StatusOK}, c.stream, nil
}

func (c *ipCamera) OnSetup(ctx *gortsplib.ServerHandlerOnSetupCtx) (*base.Response, *gortsplib.ServerStream, error) {
	if c.udpOnly && ctx.Transport.Protocol == gortsplib.ProtocolTCP {
		return &base.Response{StatusCode: base.StatusUnsupportedTransport}, nil, nil
	}
	return &base.Response{StatusCode: base.StatusOK}, c.stream, nil
}

func (c *ipCamera) OnPlay(ctx *gortsplib.ServerHandlerOnPlayCtx) (*base.Response, error) {
	ctx.Conn.SetUserData(ctx.Session)
	return &base.Response{StatusCode: base.StatusOK}, nil
}

// OnResponse tells of a viewer once the server sends to it, which is not yet so in OnPlay.
func (c *ipCamera) OnResponse(conn *gortsplib.ServerConn, _ *base.Response) {
	if viewer, ok := conn.UserData().(*gortsplib.ServerSession); ok {
		conn.SetUserData(nil)
		c.playing <- viewer
	}
}

func (c *ipCamera) send(n int) {
	encoder, err := c.codec.CreateEncoder()
	c.must(err)
	packets, err := encoder.Encode(c.pictures[n])
	c.must(err)
	for _, p := range packets {
		c.sequence++
		p.SequenceNumber, p.Timestamp = c.sequence, uint32(n)*3600
		c.must(c.stream.WritePacketRTP(c.stream.Desc.Medias[0], p))
	}
}

// watch opens the camera and yields the number of each picture.
func (c *ipCamera) watch() <-chan int {
	numbers := make(chan int, 200)
	go func() {
		defer close(numbers)
		source, err := Open(c.url)
		if err != nil {
			c.Error(err)
			return
		}
		go func() {
			<-c.Context().Done()
			source.Close()
		}()
		for {
			pic, err := source.Next()
			if err != nil {
				if !errors.Is(err, os.ErrClosed) {
					c.Error(err)
				}
				return
			}
			numbers <- (int(pic.Y[0]) - 20 + shade/2) / shade
		}
	}()
	c.Cleanup(func() {
		for range numbers {
			continue
		}
	})
	return numbers
}

// play waits for a viewer and sends it the stream. From the tenth picture on,
// each must bring out the one that is lag behind it before another is sent.
func (c *ipCamera) play(numbers <-chan int, lag int) *gortsplib.ServerSession {
	var viewer *gortsplib.ServerSession
	select {
	case viewer = <-c.playing:
	case <-time.After(patience):
		c.Fatal("nobody connected")
	}
	for n := range 24 {
		c.send(n)
		if n >= 10 && !c.await(numbers, n-lag) {
			c.Fatalf("picture %d was sent, and %d did not come out", n, n-lag)
		}
	}
	return viewer
}

// await reports whether a picture comes out. Meanwhile the camera sends RTCP, or
// it would count as gone whenever ffmpeg is slow to start.
func (c *ipCamera) await(numbers <-chan int, want int) bool {
	for giveUp := time.After(patience); ; {
		select {
		case n, open := <-numbers:
			if !open || n == want {
				return open
			}
		case <-time.After(500 * time.Millisecond):
			c.must(c.stream.WritePacketRTCP(c.stream.Desc.Medias[0], &rtcp.ReceiverReport{}))
		case <-giveUp:
			return false
		}
	}
}

func TestIPCameraHoldsBackOnlyWhatBFramesNeed(t *testing.T) {
	for _, test := range []struct {
		profile, bFrames string
		lag              int
		udpOnly          bool
	}{{"baseline", "0", 0, true}, {"main", "1", 1, false}, {"high", "0", 0, false}, {"high", "3", 2, false}} {
		t.Run(test.profile+test.bFrames, func(t *testing.T) {
			c := newIPCamera(t, test.udpOnly, "-profile:v", test.profile, "-bf", test.bFrames)
			c.play(c.watch(), test.lag)
		})
	}
}

func TestIPCameraIsReconnected(t *testing.T) {
	c := newIPCamera(t, false, "-bf", "0")
	numbers := c.watch()
	c.play(numbers, 0).Close()
	c.play(numbers, 0)
}

func TestAnIPCameraThatDoesNotAnswerCanBeClosed(t *testing.T) {
	testenv.Programs(t, "ffmpeg")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	source := open(t, fmt.Sprintf("rtsp://%s/live", listener.Addr()))
	mute, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer mute.Close()
	go source.Close()
	if _, err := source.Next(); !errors.Is(err, os.ErrClosed) {
		t.Errorf("got %v, want to wait until closed", err)
	}
}

func TestIPCameraErrorsNameTheCauseAndNotThePassword(t *testing.T) {
	c := newIPCamera(t, false)
	for url, want := range map[string]string{
		strings.Replace(c.url, password, password+"x", 1):  "refused the user name or password",
		strings.Replace(c.url, password, password+"/x", 1): "%2F",
		strings.Replace(c.url, "rtsp", "http", 1):          "starts with rtsp://",
		c.url + "ly": "no stream at",
	} {
		source, err := Open(url)
		if err == nil {
			_, err = source.Next()
			source.Close()
		}
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), password) {
			t.Errorf("%s: got %v, want %q", url, err, want)
		}
	}
}
