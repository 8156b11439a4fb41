package voice

import (
	"math"
	"slices"
	"testing"
	"time"

	"isc/transport"
)

// member is a participant with its devices and its link.
type member struct {
	*Service
	room  *room
	id    transport.Participant
	say   func(sample int) float64 // nil for no microphone
	deaf  bool
	heard []int16
	sent  [][]byte
	bytes int
}

type delivery struct {
	from, to transport.Participant
	packet   []byte
}

// room joins members by a network that takes one block's time.
type room struct {
	members []*member
	flying  []delivery
	drop    func(packet []byte) bool
	stalled bool
	sample  int
}

func newRoom(tb testing.TB, size int) *room {
	r := &room{drop: func([]byte) bool { return false }}
	for id := range transport.Participant(size) {
		m := &member{room: r, id: id}
		var err error
		if m.Service, err = New(m, Config{}); err != nil {
			tb.Fatal(err)
		}
		r.members = append(r.members, m)
	}
	return r
}

func (m *member) Path() transport.Path { return transport.Path{} }

func (m *member) Send(to transport.Participant, packets ...[]byte) {
	m.bytes += 58 // IP, UDP, the seal and the frame
	for _, packet := range packets {
		packet = slices.Clone(packet)
		m.sent, m.bytes = append(m.sent, packet), m.bytes+len(packet)
		if !m.room.drop(packet) {
			m.room.flying = append(m.room.flying, delivery{m.id, to, packet})
		}
	}
}

func (r *room) run(length time.Duration) {
	block := make([]int16, BlockSamples)
	for range length / blockTime {
		if !r.stalled {
			r.deliver()
		}
		for _, m := range r.members {
			if m.say != nil {
				for i := range block {
					block[i] = int16(m.say(r.sample + i))
				}
				m.Capture(block)
			}
			if !m.deaf {
				m.Render(block)
				m.heard = append(m.heard, block...)
			}
		}
		r.sample += BlockSamples
		time.Sleep(blockTime)
	}
}

func (r *room) deliver() {
	arrived := r.flying
	r.flying = nil
	for _, d := range arrived {
		for _, m := range r.members {
			if m.id != d.from && (d.to == transport.Everyone || d.to == m.id) {
				m.Receive(d.from, d.packet)
			}
		}
	}
}

const loud = 8000

func tone(hertz float64) func(int) float64 {
	return func(i int) float64 { return loud * math.Sin(2*math.Pi*hertz*float64(i)/SampleRate) }
}

// phrases is a tone that swells and fades for 700 ms of every second.
func phrases(i int) float64 {
	return tone(233)(i) * max(0, math.Sin(math.Pi*min(1, float64(i%SampleRate)/(0.7*SampleRate))))
}

// strength is a frequency's amplitude in the last half second, against loud.
func strength(sound []int16, hertz float64) float64 {
	sound = sound[len(sound)-SampleRate/2:]
	var re, im float64
	for i, sample := range sound {
		sin, cos := math.Sincos(2 * math.Pi * hertz * float64(i) / SampleRate)
		re, im = re+cos*float64(sample), im+sin*float64(sample)
	}
	return 2 * math.Hypot(re, im) / float64(len(sound)) / loud
}

// checkNoClick fails on a step far steeper than a low tone's own, which is 250.
func checkNoClick(t *testing.T, sound []int16) {
	t.Helper()
	for i := 1; i < len(sound); i++ {
		if step := math.Abs(float64(sound[i]) - float64(sound[i-1])); step > 800 {
			t.Fatalf("a click of %v at sample %d", step, i)
		}
	}
}
