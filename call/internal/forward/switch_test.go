package forward

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pion/rtp"

	"isc/call/internal/roster"
	"isc/internal/media/audiolevel"
	"isc/transport"
	"isc/transport/ripx"
)

// A fakeLink keeps what it is given. It has room for so many batches.
type fakeLink struct {
	Link
	room    int
	rate    int
	packets []transport.Route
	batches []ripx.Batch
}

func (l *fakeLink) Send(route transport.Route, _ ...[]byte) { l.packets = append(l.packets, route) }
func (l *fakeLink) Path(transport.Media) transport.Path     { return transport.Path{Rate: l.rate} }

func (*fakeLink) SendMessage(context.Context, transport.Route, []byte) error { return nil }

func (l *fakeLink) SendBatch(_ transport.Route, batch ripx.Batch) error {
	if l.room == 0 {
		return ripx.ErrFull
	}
	l.room--
	l.batches = append(l.batches, batch)
	return nil
}

// hub returns a host's switch, and a guest on each link. Everyone has a camera on.
func hub(t *testing.T, links ...*fakeLink) (s *Switch, guests []*Peer) {
	all := roster.Set{"voice", "video", "files"}
	member := roster.Member{Services: all, Features: all, VideoSize: image.Pt(64, 36), Camera: true}
	s = New(roster.New(member, roster.MaxGuests, func(c roster.Change) { s.RosterChanged(c) }))
	sink := Receiver{Packet: func(transport.Participant, []byte) {}, Batch: func(_ transport.Participant, _ [][]byte, release func()) { release() }}
	for i, media := range []transport.Media{transport.Voice, transport.Video, transport.Files} {
		s.Register(media, all[i], sink)
	}
	for _, link := range links {
		if err := s.roster.Admit(roster.Applicant{Member: member}, func(m roster.Member) { guests = append(guests, s.Attach(link, m)) }); err != nil {
			t.Fatal(err)
		}
	}
	return s, guests
}

func TestAPacketGoesUnderItsTrueOriginToThoseWhoHaveItsServiceOn(t *testing.T) {
	talker, listener, deaf := &fakeLink{}, &fakeLink{}, &fakeLink{}
	s, guests := hub(t, talker, listener, deaf)
	s.roster.UpdateGuest(guests[2].Member, roster.Member{})
	for media := range transport.Media(mediaCount) {
		if media == transport.Voice || media > transport.Video {
			guests[0].Packet(transport.Route{Media: media, From: 9, To: transport.Everyone}, []byte{1})
		}
	}
	if len(talker.packets)+len(deaf.packets) > 0 || len(listener.packets) != 1 || listener.packets[0].From != guests[0].Member.ID {
		t.Errorf("got %v, %v and %v", talker.packets, listener.packets, deaf.packets)
	}
}

func TestARelayedBatchIsHeldUntilItArrivesAndThenMakesRoom(t *testing.T) {
	far := &fakeLink{room: 1}
	_, guests := hub(t, &fakeLink{}, far)
	released := 0
	for range 2 {
		guests[0].Batch(transport.Route{Media: transport.Files, To: guests[1].Member.ID}, [][]byte{{1}}, func() { released++ })
	}
	if len(far.batches) != 1 || released != 0 {
		t.Fatalf("%d were sent and %d released", len(far.batches), released)
	}
	far.room++
	far.batches[0].Done(ripx.Whole)
	if len(far.batches) != 2 || released != 1 {
		t.Errorf("then %d were sent and %d released", len(far.batches), released)
	}
}

func TestTheMiddleViewerSetsTheVideoRate(t *testing.T) {
	s, _ := hub(t, &fakeLink{rate: 30}, &fakeLink{rate: 3000}, &fakeLink{rate: 90_000})
	s.ShareVideoRate()
	if got := s.roster.View().Self.VideoRate; got != 1000 {
		t.Errorf("each of three sources may send %d", got)
	}
}

func TestHugePicturesDoNotPileUpForASlowViewer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, guests := hub(t, &fakeLink{}, &fakeLink{room: 1})
		const count = 400
		most := 0
		for n := range 40 {
			var packets [][]byte
			for i := range count {
				header, err := rtp.Header{Version: 2, PayloadType: 96, SequenceNumber: uint16(n*count + i), Marker: i == count-1}.Marshal()
				if err != nil {
					t.Fatal(err)
				}
				packets = append(packets, append(header, bytes.Repeat([]byte{[]byte{0x65, 0x41}[min(n, 1)]}, 1000)...))
			}
			guests[0].Batch(transport.Route{Media: transport.Video}, packets, func() {})
			time.Sleep(50 * time.Millisecond)
			most = max(most, len(s.feeds[guests[0].Member.ID].viewers[guests[1].Member.ID].queue)*count*1000)
		}
		if most < maxQueueBytes/2 || most > maxQueueBytes {
			t.Errorf("%d bytes waited for the viewer", most)
		}
	})
}

func speech(dBov int) []byte {
	return audiolevel.Append([]byte{0x80, 111, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}, dBov, true)
}

func TestTheSpeakerGetsHalfOfALinkThatIsShort(t *testing.T) {
	s, guests := hub(t, &fakeLink{rate: 600e3}, &fakeLink{rate: 600e3}, &fakeLink{rate: 600e3})
	guests[1].Packet(transport.Route{Media: transport.Voice, To: transport.Everyone}, speech(-20))
	s.ShareVideoRate()
	if share := s.roster.View().Self.VideoShare; share.Of(guests[1].Member.ID) != 300e3 || share.Of(transport.Host) != 150e3 {
		t.Errorf("got %+v", share)
	}
}

func TestThreeTalkersArePassedOnAndALouderOneGetsIn(t *testing.T) {
	var ts talkers
	now := time.Unix(1, 0)
	for _, step := range []struct {
		levels []int // of talkers 0 and up; zero is silence
		want   string
	}{
		{[]int{-30, -35, -30, -31, -32}, "012"}, {[]int{-30, -35, -30, -31, -15}, "024"}, {[]int{0, -35, 0, -31, -15}, "134"},
	} {
		var got string
		for range 100 {
			now, got = now.Add(20*time.Millisecond), ""
			for id, level := range step.levels {
				if level != 0 && ts.admit(now, transport.Participant(id), speech(level)) {
					got += fmt.Sprint(id)
				}
			}
		}
		if got != step.want {
			t.Errorf("at %v, %q are passed on, want %q", step.levels, got, step.want)
		}
	}
	if speaker, _ := ts.current(); speaker != 4 {
		t.Errorf("the speaker is %d", speaker)
	}
}
