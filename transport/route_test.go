package transport

import (
	"context"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"isc/internal/testing/netsim"
	"isc/transport/internal/mtu"
	"isc/transport/internal/wire"
	"isc/transport/ripx"
)

func TestRoutesOutOfRangeAreRefused(t *testing.T) {
	simulate(t, netsim.Conditions{Delay: time.Millisecond}, func(t *testing.T, _ *netsim.Network, host, guest *Link) {
		r := record(host)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		var routes []Route
		for n := 7; n < 256; n++ {
			if _, _, err := host.ReceiveMessage(ctx, Media(n)); err == nil || ctx.Err() != nil {
				t.Fatalf("ReceiveMessage of media %d: %v", n, err)
			}
			if path := guest.Path(Media(n)); path != (Path{}) {
				t.Fatalf("media %d has the path %+v", n, path)
			}
			routes = append(routes, Route{Media: Media(n)})
			if p := Participant(n); p > Everyone {
				routes = append(routes, Route{Media: Files, From: p}, Route{Media: Files, To: p})
			}
		}
		for _, route := range routes {
			guest.Send(route, []byte("packet"))
			if guest.SendBatch(route, ripx.Batch{Packets: [][]byte{{1}}}) == nil || guest.SendMessage(ctx, route, []byte("message")) == nil {
				t.Fatalf("%v was accepted", route)
			}
		}
		time.Sleep(time.Second)
		r.mu.Lock()
		defer r.mu.Unlock()
		if len(r.routes) > 0 || guest.Err() != nil {
			t.Errorf("data arrived by %v; the link says %v", r.routes, guest.Err())
		}
	})
}

func TestFramesOfMediaThatAreNotOpenAreDropped(t *testing.T) {
	lanes, err := laneConfigs(map[Media]Priority{9: TP3})
	check(t, err)
	now := time.Unix(1, 0)
	for first := range 256 {
		f, media := newFlow(now, lanes), Media(first>>4)
		for ends := range 256 {
			in := inbox{open: true}
			frame := wire.Frame{Media: uint8(media), Type: wire.Type(first & 15), Ends: uint8(ends), Body: []byte{0, 0, 0, 0, 0, 1, 0}}
			f.receive(now, uint64(ends), frame.Append(nil), &in)
			if media > Video && media != 9 && (len(in.deliveries) > 0 || in.changed[media]) {
				t.Fatalf("%+v was delivered", frame)
			}
		}
		f.begin(now)
		f.next(now, make([]byte, 0, mtu.Largest))
	}
}

func TestFurtherMediaKeepTheirPriority(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := netsim.New(netsim.Conditions{Delay: 20 * time.Millisecond, Rate: 2e6, Queue: 500 * time.Millisecond}, 1)
		priorities := map[Media]Priority{Voice: TP1, Files: TP3, 7: TP1, 8: TP2, 12: TP3, 15: TP4}
		hostEnd, err := NewEndpoint(network.Listen(hostAddr.String()), Config{Priorities: priorities, Features: []string{"a", "b"}})
		check(t, err)
		defer hostEnd.Close()
		guestEnd, err := NewEndpoint(network.Listen(guestAddr.String()), Config{Priorities: priorities})
		check(t, err)
		defer guestEnd.Close()
		listener, err := hostEnd.Listen(secret)
		check(t, err)
		guest, err := guestEnd.Dial(t.Context(), secret, hostAddr)
		check(t, err)
		host, err := listener.Accept(t.Context())
		check(t, err)
		if !slices.Equal(guest.Features(), []string{"a", "b"}) || len(host.Features()) > 0 {
			t.Errorf("the features arrived as %q and %q", guest.Features(), host.Features())
		}

		r := record(host)
		talk(guest, 3*time.Second, 12, 15)
		r.take()
		talk(guest, 5*time.Second, 12, 15)
		_, bytes := r.take()
		if tp3, tp4 := bytes[12]*8/5000, bytes[15]*8/5000; tp3 < 1200 || tp4 < 200 || tp4 > 360 {
			t.Errorf("TP3 got %d kbit/s and TP4 %d", tp3, tp4)
		}
		for media := range priorities {
			check(t, guest.SendMessage(t.Context(), Route{Media: media}, []byte{byte(media)}))
			_, message, err := host.ReceiveMessage(t.Context(), media)
			if err != nil || message[0] != byte(media) {
				t.Errorf("media %d carried %v, %v", media, message, err)
			}
		}
		if _, listed := guest.Stats().Sent[9]; listed || guest.SendMessage(t.Context(), Route{Media: 9}, nil) == nil {
			t.Error("a media between two open ones is open too")
		}
	})
}

func TestBadConfigsAreRefused(t *testing.T) {
	for want, config := range map[string]Config{
		"state TP1":          {Priorities: map[Media]Priority{Voice: TP2}},
		"from 7 to 15":       {Priorities: map[Media]Priority{16: TP2}},
		"unknown priority 0": {Priorities: map[Media]Priority{7: 0}},
		"unknown priority 5": {Priorities: map[Media]Priority{7: 5}},
		`"a,b"`:              {Features: []string{"a,b"}},
		`"transport.x"`:      {Features: []string{"transport.x"}},
		"too long":           {Features: []string{strings.Repeat("x", 256)}},
	} {
		if _, err := NewEndpoint(nil, config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gave %v, want %s", config, err, want)
		}
	}
}
