package record

import (
	"cmp"
	"encoding/binary"
	"io"

	avc "github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4/seekablebuffer"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/mp4/codecs"

	"isc/internal/media/h264"
	"isc/internal/media/nal"
)

// frameTicks is a frame's period on the tracks' time scale, which is the sample rate.
const frameTicks = sampleRate / frameRate

// storage is what is needed of an *os.File.
type storage interface {
	io.WriteCloser
	Name() string
	Truncate(size int64) error
	Sync() error
}

// An mp4 is a header followed by fragments, each complete in itself.
type mp4 struct {
	file         storage
	size         int64 // This many bytes are completely written.
	fragments    uint32
	video, sound fmp4.PartTrack
	held         frame // This is the newest picture, whose duration is not known yet.
}

// newMP4 writes the header, with the parameter sets of the first picture.
func newMP4(file storage, first frame) (*mp4, error) {
	m := &mp4{file: file, video: fmp4.PartTrack{ID: 1}, sound: fmp4.PartTrack{ID: 2}, held: first}
	var codec codecs.H264
	for unit := range h264.Units(first.stream) {
		if kind := nal.TypeOf(unit); kind == avc.NALUTypeSPS {
			codec.SPS = unit
		} else if kind == avc.NALUTypePPS {
			codec.PPS = unit
		}
	}
	header := fmp4.Init{Tracks: []*fmp4.InitTrack{
		{ID: m.video.ID, TimeScale: sampleRate, Codec: &codec},
		{ID: m.sound.ID, TimeScale: sampleRate, Codec: &codecs.Opus{ChannelCount: 1}},
	}}
	return m, m.append(header.Marshal)
}

func (m *mp4) addSound(packet []byte) {
	m.sound.Samples = append(m.sound.Samples, &fmp4.Sample{Duration: packetSamples, Payload: packet})
}

func (m *mp4) addPicture(f frame) {
	sample := &fmp4.Sample{Duration: uint32((f.number - m.held.number) * frameTicks), IsNonSyncSample: !h264.IsKey(m.held.stream)}
	for unit := range h264.Units(m.held.stream) {
		sample.Payload = append(binary.BigEndian.AppendUint32(sample.Payload, uint32(len(unit))), unit...)
	}
	m.video.Samples, m.held = append(m.video.Samples, sample), f
}

// flush writes what has been added as a fragment. The last one shows the newest
// picture until the sound ends.
func (m *mp4) flush(last bool) error {
	if last {
		m.addPicture(frame{number: max(m.held.number+1, int64(endOf(m.sound)/frameTicks))})
	}
	if m.fragments == 0 && len(m.video.Samples) == 0 {
		return nil // A file cut off with sound alone would not play.
	}
	var part fmp4.Part
	for _, track := range []*fmp4.PartTrack{&m.video, &m.sound} {
		if len(track.Samples) > 0 {
			part.Tracks = append(part.Tracks, new(*track))
			track.BaseTime, track.Samples = endOf(*track), nil
		}
	}
	if part.Tracks == nil {
		return nil
	}
	m.fragments++
	part.SequenceNumber = m.fragments
	return m.append(part.Marshal)
}

func endOf(track fmp4.PartTrack) uint64 {
	end := track.BaseTime
	for _, sample := range track.Samples {
		end += uint64(sample.Duration)
	}
	return end
}

// append adds all of some boxes to the file, or else nothing.
func (m *mp4) append(marshal func(io.WriteSeeker) error) error {
	var boxes seekablebuffer.Buffer
	if err := marshal(&boxes); err != nil {
		return err
	}
	n, err := m.file.Write(boxes.Bytes())
	if err != nil {
		_ = m.file.Truncate(m.size) // Failing that, players stop at the broken fragment.
		return err
	}
	m.size += int64(n)
	return nil
}

func (m *mp4) close() error { return cmp.Or(m.file.Sync(), m.file.Close()) }
