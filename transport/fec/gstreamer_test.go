package fec

import (
	"bytes"
	"context"
	"encoding/binary"
	"math/bits"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"isc/internal/testing/testenv"
)

// GStreamer speaks SMPTE 2022-1: the RFC 2733 header with E set and no mask,
// then four bytes: a row flag, a stride, a count and a zero.
const (
	headersEnd = rtpHeader + fecHeader
	maskWord   = rtpHeader + 4
	rowFlag    = 0x40
)

func fromSMPTE(p []byte) []byte {
	word := uint32(p[maskWord]&typeBits) << 24
	for i := range p[headersEnd+2] {
		word |= 1 << (i * p[headersEnd+1])
	}
	binary.BigEndian.PutUint32(p[maskWord:], word)
	return slices.Delete(p, headersEnd, headersEnd+4)
}

// toSMPTE converts parity over consecutive packets.
func toSMPTE(p []byte) []byte {
	_, mask := protected(p)
	binary.BigEndian.PutUint32(p[maskWord:], uint32(p[maskWord]|extendedBit)<<24)
	return slices.Insert(p, headersEnd, rowFlag, 1, byte(bits.OnesCount64(mask)), 0)
}

// smpteStream has what SMPTE 2022-1 requires: SSRC 0, and no CSRCs or extensions.
func smpteStream() [][]byte {
	media := stream(1000, 24)
	for i, p := range media {
		media[i] = append(appendHeader(nil, 0, p[1]&markerBit|mediaType, sequence(p), timestamp(p), 0), p[rtpHeader:]...)
		media[i] = append(media[i], byte(i))
	}
	return media
}

// gstreamer passes packets through part of a pipeline, in RFC 4571 framing.
func gstreamer(t *testing.T, pipeline string, in [][]byte) (out [][]byte) {
	t.Helper()
	testenv.Programs(t, "gst-launch-1.0", "gst-inspect-1.0")
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if exec.CommandContext(ctx, "gst-inspect-1.0", "--exists", "rtpst2022-1-fecenc").Run() != nil {
		testenv.Unmet(t, "GStreamer's good plugins are not installed; `make test` installs them")
	}
	var framed []byte
	for _, p := range in {
		framed = append(binary.BigEndian.AppendUint16(framed, uint16(len(p))), p...)
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "in"), framed, 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(ctx, "gst-launch-1.0", strings.Fields(
		"filesrc location=in ! application/x-rtp-stream,media=video,clock-rate=90000 ! rtpstreamdepay ! "+
			pipeline+" ! rtpstreampay ! filesink async=false location=out")...)
	cmd.Dir = dir
	if log, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, log)
	}
	framed, err := os.ReadFile(filepath.Join(dir, "out"))
	if err != nil {
		t.Fatal(err)
	}
	for len(framed) > 0 {
		end := 2 + int(binary.BigEndian.Uint16(framed))
		out, framed = append(out, framed[2:end]), framed[end:]
	}
	return out
}

func TestWeRebuildFromGStreamerParity(t *testing.T) {
	media := smpteStream()
	for pad, lost := range map[string][]int{"fec_0": {4, 5, 6, 7}, "fec_1": {0, 5, 10, 23}} { // columns, rows
		parity := gstreamer(t, "rtpst2022-1-fecenc name=e pt=127 columns=4 rows=3 e.src ! fakesink async=false e."+pad, media)
		d := NewDecoder(parityType)
		var got, want [][]byte
		for i, p := range media {
			if slices.Contains(lost, i) {
				want = append(want, p)
			} else {
				d.Decode(p)
			}
		}
		for _, p := range parity {
			got = append(got, clone(d.Decode(fromSMPTE(p)))...)
		}
		if !slices.EqualFunc(got, want, bytes.Equal) {
			t.Errorf("%s: rebuilt %x, want %x", pad, got, want)
		}
	}
}

func TestGStreamerRebuildsFromOurParity(t *testing.T) {
	media := smpteStream()
	// The first row is left out: filesrc timestamps only the first packet,
	// and the decoder then discards that one as too old.
	var arrived, parity [][]byte
	for _, p := range encode(3, media) {
		if typeOf(p) == parityType {
			if _, mask := protected(p); mask == 0b111 { // f(a,b,c) is a SMPTE row
				parity = append(parity, toSMPTE(p))
			}
		} else if !slices.Contains([]uint16{1004, 1010, 1021}, sequence(p)) {
			arrived = append(arrived, p)
		}
	}
	got := gstreamer(t, "rtpptdemux name=m m.src_96 ! d.sink m.src_127 ! d.fec_1 rtpst2022-1-fecdec name=d d.src",
		append(arrived, parity[1:]...))
	slices.SortFunc(got, func(a, b []byte) int { return int(sequence(a)) - int(sequence(b)) })
	if !slices.EqualFunc(got, media, bytes.Equal) {
		t.Errorf("GStreamer gave\n%x, want\n%x", got, media)
	}
}
