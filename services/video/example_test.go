package video_test

import (
	"fmt"
	"image"
	"time"

	"isc/services/video"
	"isc/transport"
	"isc/transport/ripx"
)

// A mirror is a link that hands a service its own packets.
type mirror struct{ service *video.Service }

func (*mirror) Path() transport.Path { return transport.Path{Rate: 1_000_000} }

func (m *mirror) Send(_ transport.Participant, packets ...[]byte) {
	for _, packet := range packets {
		m.service.Receive(transport.Host, packet)
	}
}

func (m *mirror) SendBatch(_ transport.Participant, batch ripx.Batch) error {
	m.service.ReceiveBatch(transport.Host, batch.Packets)
	batch.Done(ripx.Whole)
	return nil
}

func Example() {
	shown := make(chan image.Point)
	link := &mirror{}
	link.service = video.New(link, video.Config{
		Show: func(_ transport.Participant, pic *image.YCbCr) { shown <- pic.Rect.Size() },
	})
	defer link.service.Close()

	pic := image.NewYCbCr(image.Rect(0, 0, 1280, 720), image.YCbCrSubsampleRatio420)
	if err := link.service.Capture(pic, time.Now()); err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(<-shown)
	// Output: (640,360)
}
