//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"os/exec"
	"testing"

	"isc/internal/testing/testenv"
)

// watched is the file for --video-out, in a client's home.
const watched = "watched.y4m"

// A member is a party whose voice and camera can be told from the others'.
type member struct {
	*party
	pitch float64 // Hz
	luma  byte
}

func TestReleaseCallsCarrySixServices(t *testing.T) {
	old, current := testenv.Release(t), binary(t)
	for name, programs := range map[string][]string{ // The host comes first.
		"old host":            {old, current},
		"new host":            {current, old},
		"old host of a group": {old, current, old},
		"new host of a group": {current, old, current},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			members := rig{t}.gather(programs)
			for _, from := range members {
				var others []member
				for _, m := range members {
					if m != from {
						others = append(others, m)
					}
				}
				for _, service := range []func(member, []member){speak, show, chat, draw, shareImage, sendFile} {
					service(from, others)
				}
			}
			members[0].quit()
			for _, guest := range members[1:] {
				guest.expect("ended")
			}
		})
	}
}

// gather starts a call that the first program hosts, and waits until everyone has met.
func (r rig) gather(programs []string) (members []member) {
	r.Helper()
	command := []string{"host", "--listen", loopback}
	for i, program := range programs {
		cmd := exec.Command(program, command...)
		// The voices are steady tones, which the cleaning would remove.
		cmd.Args = append(cmd.Args, "--no-denoise", "--no-echo-cancel", "--no-auto-gain", "--speaker", heard,
			"--video-out", watched, "--video-size", fmt.Sprintf("%dx%d", pictureWidth, pictureHeight),
			"--accept-files", "--downloads", r.TempDir())
		p := r.party([]string{"Ada", "Bob", "Cyd"}[i], cmd)
		members = append(members, member{p, []float64{400, 650, 1050}[i], byte(80 + 60*i)})
		if i == 0 {
			command = []string{"join", p.expect("invite").Invite}
		}
	}
	for _, m := range members {
		for _, other := range members {
			if other != m {
				m.expect("connected", other.name)
			}
		}
	}
	return members
}

func speak(from member, others []member) {
	from.enter("/mic " + from.tone(from.pitch))
	for _, m := range others {
		m.until(from.name+"'s voice", func() bool {
			return blocksOfTone(m.played(heard), from.pitch) >= 25
		})
	}
	from.enter("/mic none")
}

// show has one camera on at a time, since --video-out follows only one.
func show(from member, others []member) {
	from.enter("/camera " + from.clip(from.luma))
	for _, m := range others {
		m.until(from.name+"'s pictures", func() bool {
			return picturesOfLuma(m.played(watched), from.luma) >= 10
		})
	}
	from.enter("/camera none")
}

func chat(from member, others []member) {
	text := "grüße, 世界, says " + from.name
	from.enter(text)
	for _, m := range others {
		if e := m.expect("text"); e.From != from.name || e.Text != text {
			m.Errorf("%s got %s, want %q from %s", m.name, e.Line, text, from.name)
		}
	}
}

func draw(from member, others []member) {
	label := "drawn by " + from.name
	from.enter(fmt.Sprintf("/arrow 10 20 300 %d", from.luma), "/label 40 50 "+label)
	var want []byte
	from.until("its own label", func() bool {
		want = from.save("/board save", "board.iscboard")
		return bytes.Contains(want, []byte(label))
	})
	for _, m := range others {
		m.until(from.name+"'s board", func() bool { return bytes.Equal(m.save("/board save", "board.iscboard"), want) })
	}
}

// shareImage opens an image and crops it to a width that is the sender's own.
func shareImage(from member, others []member) {
	original := image.NewRGBA(image.Rect(0, 0, 400, 30))
	copy(original.Pix, noise(from.luma, len(original.Pix)))
	for alpha := 3; alpha < len(original.Pix); alpha += 4 {
		original.Pix[alpha] = 255
	}
	var file, want bytes.Buffer
	from.check(png.Encode(&file, original))
	from.check(png.Encode(&want, original.SubImage(image.Rect(5, 5, 5+int(from.luma), 25))))

	from.enter("/image open "+from.write("shared.png", file.Bytes()), fmt.Sprintf("/image crop 5 5 %d 20", from.luma))
	for _, m := range others {
		m.expect("image", fmt.Sprintf(`"width":%d`, from.luma))
		saved, err := png.Decode(bytes.NewReader(m.save("/image save", "saved.png")))
		m.check(err)
		var got bytes.Buffer // The same pixels through the same encoder give the same bytes.
		m.check(png.Encode(&got, saved))
		if !bytes.Equal(got.Bytes(), want.Bytes()) {
			m.Errorf("%s has other pixels than %s shared", m.name, from.name)
		}
	}
}

func sendFile(from member, others []member) {
	name, content := from.name+".bin", noise(from.luma, 700_000)
	from.enter("/send " + from.write(name, content))
	for _, m := range others {
		if !bytes.Equal(m.read(m.expect("file done", name).Path), content) {
			m.Errorf("%s has another file than %s sent", m.name, from.name)
		}
		from.expect("file done", name)
	}
}
