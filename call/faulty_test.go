package call

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"isc/call/internal/forward"
	"isc/call/internal/roster"
	"isc/internal/oplog"
	"isc/internal/testing/netsim"
	"isc/services/filexfer"
	"isc/sketch"
	"isc/transport"
	"isc/transport/ripx"
)

// These are the limits of package forward.
const (
	relayPatience            = 70 * time.Second
	packetRate               = 125_000
	outboxShare, outboxLimit = 4 << 20, 32 << 20
)

// A fault is a call of Ada, Bob and Mal, who was let in and then misuses his link to Ada.
type fault struct {
	*rig
	ada, bob, mal *person
	link          forward.Link
}

func liveHeap() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties pools
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func (p *person) forget() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.log = nil
}

// endure runs a fault. The heap of all three may grow by so many MiB, and Ada and Bob must still talk.
func endure(t *testing.T, network netsim.Conditions, asHost bool, mebibytes int, misbehave func(fault)) {
	t.Helper()
	simulate(t, network, func(r *rig) {
		f := fault{rig: r}
		if asHost {
			f.mal = r.host(quiet("Mal"))
			f.ada, f.bob = r.join(f.mal, r.taker("Ada")), r.join(f.mal, r.taker("Bob"))
		} else {
			f.ada = r.host(r.taker("Ada"))
			f.mal, f.bob = r.join(f.ada, quiet("Mal")), r.join(f.ada, r.taker("Bob"))
		}
		time.Sleep(time.Second)
		f.link = f.mal.firstLink()
		before := liveHeap()
		misbehave(f)
		time.Sleep(time.Second)
		f.ada.forget()
		f.bob.forget()
		if grown := (liveHeap() - before) >> 20; grown > mebibytes {
			r.Errorf("the heap grew by %d MiB, want at most %d", grown, mebibytes)
		}
		r.check(f.bob.Do("still here"))
		time.Sleep(3 * time.Second)
		if !slices.Contains(eventsOf[Text](f.ada), Text{From: "Bob", Text: "still here"}) {
			r.Error("Ada no longer hears from Bob")
		}
	})
}

func inBothRoles(t *testing.T, misbehave func(fault)) { inBothRolesWithin(t, 16, misbehave) }

func inBothRolesWithin(t *testing.T, mebibytes int, misbehave func(fault)) {
	t.Run("guest", func(t *testing.T) { endure(t, lan, false, mebibytes, misbehave) })
	t.Run("host", func(t *testing.T) { endure(t, lan, true, mebibytes, misbehave) })
}

func (f fault) toAda(media transport.Media) transport.Route {
	return transport.Route{Media: media, From: f.mal.Status().Self.ID, To: f.ada.Status().Self.ID}
}

func (f fault) send(route transport.Route, message []byte) {
	f.Helper()
	f.check(f.link.SendMessage(f.Context(), route, message))
}

// flood sends for a while, as fast as the link takes it, and returns how many messages went.
func (f fault) flood(route transport.Route, d time.Duration, message func(int) []byte) (n int) {
	ctx, cancel := context.WithTimeout(f.Context(), d)
	defer cancel()
	for ctx.Err() == nil && f.link.SendMessage(ctx, route, message(n)) == nil {
		n++
	}
	return n
}

func TestNonsenseInEveryMediaAndOnEveryRoute(t *testing.T) {
	inBothRoles(t, func(f fault) {
		random := rand.New(rand.NewPCG(1, 1))
		for range 3000 {
			data := make([]byte, 1+random.IntN(100))
			for i := range data { // mostly the extremes of lengths and counts
				data[i] = []byte{0, 0, 0x7f, 0xff, 0xff, byte(random.Uint32())}[random.IntN(6)]
			}
			route := transport.Route{
				Media: transport.Media(1 + random.IntN(int(transport.Video))),
				From:  transport.Participant(random.IntN(16)), To: []transport.Participant{0, 1, 2, 9, 15}[random.IntN(5)],
			}
			data[0] = 0x80 // as RTP and RTCP start
			f.link.Send(route, data)
			_ = f.link.SendBatch(route, ripx.Batch{Packets: [][]byte{slices.Clone(data), data[:0]}}) // some media take none
			data[0], route.From = byte(random.IntN(9)), f.toAda(route.Media).From
			if route.Media != transport.Voice && route.Media != transport.Video {
				f.send(route, data)
			}
			time.Sleep(time.Millisecond)
		}
	})
}

func TestAbsurdControlMessages(t *testing.T) {
	inBothRoles(t, func(f fault) {
		f.check(f.ada.Do("/camera test"))
		for _, size := range []string{"1,1", "-5,-5", "9223372036854775807,9223372036854775807", "9223372036854775807,1", "2,99999"} {
			x, y, _ := strings.Cut(size, ",")
			member := fmt.Sprintf(`"name":%q,"services":255,"camera":true,"items":-1,"video_rate":%s,"video_size":{"X":%[2]s,"Y":%s}`,
				strings.Repeat("n", 500), x, y)
			all := ""
			for id := range 256 {
				all += fmt.Sprintf(`,{"id":%d,%s}`, id, member)
			}
			f.send(f.toAda(transport.Control), fmt.Appendf(nil, `{"member":{"id":200,%s},"roster":[%s]}`, member, all[1:]))
			time.Sleep(200 * time.Millisecond)
			peers := f.ada.Status().Peers
			if len(peers) < 2 || len(peers) > roster.MaxGuests || slices.ContainsFunc(peers, func(m Member) bool { return len(m.Name) > 2*roster.MaxName }) {
				f.Errorf("Ada sees %+v", peers)
			}
		}
		f.check(f.ada.Do("/camera none"))
		f.check(f.mal.Do("/mute")) // which sends a true roster again
	})
}

func TestAMalformedControlMessageEndsThatLinkAlone(t *testing.T) {
	endure(t, lan, false, 4, func(f fault) {
		f.send(f.toAda(transport.Control), []byte(strings.Repeat("[", transport.MaxMessage)))
		expect(f.rig, f.bob, Left{Peer: "Mal"})
	})
	simulate(t, lan, func(r *rig) {
		mal := r.host(quiet("Mal"))
		ada := r.join(mal, quiet("Ada"))
		r.check(mal.firstLink().SendMessage(r.Context(), transport.Route{}, []byte(`{"you":999}`)))
		time.Sleep(3 * time.Second)
		if ended := eventsOf[Ended](ada); len(ended) != 1 || ended[0].Err == nil {
			r.Errorf("Ada had %+v", ended)
		}
	})
}

func TestEndlessControlMessagesArePaced(t *testing.T) {
	endure(t, lan, false, 16, func(f fault) {
		const d = 5 * time.Second
		f.flood(f.toAda(transport.Control), d, func(i int) []byte {
			return fmt.Appendf(nil, `{"member":{"services":63,"recording":%t}}%1000s`, i%2 == 0, "")
		})
		if n := len(eventsOf[Recording](f.ada)); n < controlBurst || n > 2+controlBurst+int(d/controlEvery) {
			f.Errorf("Ada took %d", n)
		}
	})
}

func TestEndlessUnfinishedBatches(t *testing.T) {
	packets := slices.Repeat([][]byte{make([]byte, 1000)}, 1500)
	inBothRoles(t, func(f fault) {
		for i := range 45 {
			media := []transport.Media{transport.Image, transport.Files, transport.Video}[i%3]
			f.check(f.link.SendBatch(f.toAda(media), ripx.Batch{Packets: packets, Deadline: time.Now().Add(200 * time.Microsecond)}))
			time.Sleep(time.Millisecond)
		}
	})
}

// A hoarder releases no batch.
type hoarder struct{}

func (hoarder) Packet(transport.Route, []byte)          {}
func (hoarder) Batch(transport.Route, [][]byte, func()) {}

func TestAGuestWhoTakesNoBatchesIsDropped(t *testing.T) {
	endure(t, lan, false, 16, func(f fault) {
		f.link.Handle(hoarder{})
		link, packets := f.bob.firstLink(), slices.Repeat([][]byte{make([]byte, 1000)}, 100)
		route := transport.Route{Media: transport.Image, To: f.mal.Status().Self.ID}
		for range 300 {
			_ = link.SendBatch(route, ripx.Batch{Packets: packets}) // refused once every buffer on the way is full
			time.Sleep(10 * time.Millisecond)
		}
		if link.SendBatch(route, ripx.Batch{Packets: packets}) == nil {
			f.Error("Bob was not held back")
		}
		time.Sleep(relayPatience)
		expect(f.rig, f.bob, Left{Peer: "Mal"})
		f.check(f.bob.Do("/image open " + f.samplePNG()))
		time.Sleep(time.Second)
		if len(eventsOf[Image](f.ada)) == 0 {
			f.Error("Bob's image did not arrive")
		}
	})
}

func TestEndlessStrokesFillTheBoardAndNoMore(t *testing.T) {
	inBothRolesWithin(t, 128, func(f fault) {
		strokes := uint32(oplog.MaxOps + 20_000)
		if *long {
			strokes = 1_000_000
		}
		shape := sketch.Shape{Kind: sketch.Line, Color: color.RGBA{A: 255}, Width: 3, Points: []image.Point{{1, 2}, {3, 4}}}
		stroke, err := shape.AppendBinary([]byte{1})
		f.check(err)
		be, route := binary.BigEndian, f.toAda(transport.Whiteboard)
		for seq := uint32(1); seq <= strokes; {
			message := []byte{1}
			for range 1000 { // ID, time, verb, action, length, data
				message = append(be.AppendUint64(oplog.ID{Author: 7, Seq: seq}.Append(message), uint64(seq)), 0)
				message = append(be.AppendUint16(be.AppendUint32(message, seq), uint16(len(stroke))), stroke...)
				seq++
			}
			f.send(route, message)
		}
		time.Sleep(time.Second)
		if n, err := f.ada.shapes(), f.ada.Do("/line 1 2 3 4"); n != oplog.MaxOps || !errors.Is(err, oplog.ErrFull) {
			f.Errorf("Ada has %d shapes, and drawing gives %v", n, err)
		}
	})
}

func TestOffersWithoutEnd(t *testing.T) {
	inBothRoles(t, func(f fault) {
		const limit = 64
		entry := append(make([]byte, 26), 1, 'a') // an empty file with a name of one byte
		for token := range uint64(5000) {
			kind := byte(1 + token%2) // in turn, the start of a listing that never ends and a whole offer
			f.send(f.toAda(transport.Files), slices.Concat(binary.BigEndian.AppendUint64([]byte{kind}, token), make([]byte, 8), entry))
		}
		time.Sleep(time.Second)
		if offers, n := len(f.ada.Status().Files), runtime.NumGoroutine(); offers != limit/2 || n > 200+limit {
			f.Errorf("there are %d offers and %d goroutines", offers, n)
		}
		f.check(f.ada.Do("/decline"))
		f.check(f.bob.Do("/sendto Ada " + f.file("wanted", 1000)))
		time.Sleep(time.Second)
		f.check(f.ada.Do("/accept"))
		time.Sleep(time.Second)
		if !slices.ContainsFunc(eventsOf[File](f.ada), func(f File) bool { return f.State == filexfer.Done }) {
			f.Error("Bob's file did not arrive")
		}
	})
}

func TestAFloodOfVoiceIsNotPassedOn(t *testing.T) {
	endure(t, lan, false, 16, func(f fault) {
		route, packet := f.toAda(transport.Voice), make([]byte, 1000)
		route.To = transport.Everyone
		for range 5000 { // 8 Mbit/s
			f.link.Send(route, packet)
			time.Sleep(time.Millisecond)
		}
		if bits := f.bob.Status().Link.Received[ServiceVoice]; bits < 4*packetRate || bits > 9*packetRate {
			f.Errorf("Bob gets %d bit/s of it", bits)
		}
	})
}

func TestEndlessChatSlowsItsSenderAndDropsNobody(t *testing.T) {
	endure(t, lan, false, 48, func(f fault) {
		f.network.With(f.ada.conn.Addr().Addr(), f.bob.conn.Addr().Addr(), func(p *netsim.Pipe) { p.Conditions = dsl })
		text := []byte("\x01" + strings.Repeat("a", 60_000))
		route := f.toAda(transport.Text)
		route.To = transport.Everyone
		sent := len(text) * f.flood(route, 5*time.Second, func(n int) []byte {
			if n*len(text) > 2*outboxLimit {
				f.Fatal("Mal was not held back")
			}
			return text
		})
		if left := eventsOf[Left](f.ada); sent < outboxShare || len(left) > 0 {
			f.Errorf("after %d bytes, Ada had %+v", sent, left)
		}
	})
}
