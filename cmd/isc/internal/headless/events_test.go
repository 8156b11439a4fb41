package headless

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"isc/call"
	"isc/services/filexfer"
)

func TestEachEventIsOneLineOfJSON(t *testing.T) {
	const file = `"files":0,"id":3,"incoming":false,"name":"a",`
	transfer := func(state filexfer.State) call.File {
		return call.File{Transfer: filexfer.Transfer{ID: 3, Name: "a", State: state, Path: "b", Err: errors.New("why")}}
	}
	for want, e := range map[string]call.Event{
		`{"event":"invite","invite":"isc://x"}`:                                           call.Invited{Invite: "isc://x"},
		`{"event":"reply","reply":"r","warning":""}`:                                      call.Reply{Reply: "r"},
		`{"event":"connected","peer":"Bob"}`:                                              call.Connected{Peer: "Bob"},
		`{"event":"left","peer":"Bob","reason":""}`:                                       call.Left{Peer: "Bob"},
		`{"event":"link","peer":"Bob","state":"lost"}`:                                    call.LinkChanged{Peer: "Bob", Lost: true},
		`{"event":"link","peer":"Bob","state":"restored"}`:                                call.LinkChanged{Peer: "Bob"},
		`{"event":"text","from":"Bob","text":"<a>\nb"}`:                                   call.Text{From: "Bob", Text: "<a>\nb"},
		`{"event":"image","height":2,"width":1}`:                                          call.Image{Width: 1, Height: 2},
		`{"changed":false,"event":"trust","new":true,"peer":"Bob","words":"w"}`:           call.Trust{Peer: "Bob", Words: "w", New: true},
		`{"event":"recording","path":"p","peer":"Ada","state":"started"}`:                 call.Recording{Peer: "Ada", On: true, Path: "p"},
		`{"event":"recording","peer":"Bob","state":"stopped"}`:                            call.Recording{Peer: "Bob"},
		`{"event":"saved","path":"p"}`:                                                    call.Saved{Path: "p"},
		`{"event":"notice","text":"t"}`:                                                   call.Notice{Text: "t"},
		`{"event":"error","message":"why"}`:                                               call.Problem{Err: errors.New("why")},
		`{"event":"ended","reason":"r"}`:                                                  call.Ended{Reason: "r"},
		`{"bytes":0,"event":"file",` + file + `"size":0,"state":"offered"}`:               transfer(filexfer.Offered),
		`{"bytes":0,"event":"file",` + file + `"path":"b","size":0,"state":"done"}`:       transfer(filexfer.Done),
		`{"bytes":0,"event":"file",` + file + `"reason":"why","size":0,"state":"failed"}`: transfer(filexfer.Failed),
		``: call.Text{Own: true},
	} {
		var out strings.Builder
		Report(&out, e)
		if got := strings.TrimSuffix(out.String(), "\n"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestStatsNameEveryServiceEvenWithNoTraffic(t *testing.T) {
	var out strings.Builder
	write(&out, statsOf(call.Status{}))
	if want := `"sent_kbit":{"files":0,"image":0,"text":0,"video":0,"voice":0,"whiteboard":0}`; !strings.Contains(out.String(), want) {
		t.Errorf("got %s", &out)
	}
}

func TestLinesFromAnyEditorAreRead(t *testing.T) {
	var got []string
	readLines(strings.NewReader("\ufeffone\r\ntwo"), func(line string) { got = append(got, line) })
	if !slices.Equal(got, []string{"one", "two"}) {
		t.Errorf("got %q", got)
	}
}
