package audio

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
)

// The encodings in a WAV file's fmt chunk.
const (
	wavInteger    = 1
	wavFloat      = 3
	wavExtensible = 0xfffe
)

var errNotPlainWAV = errors.New("not an uncompressed WAV file")

// wavFormat is the start of a fmt chunk.
type wavFormat struct {
	Encoding, Channels uint16
	Rate, ByteRate     uint32
	FrameSize, Bits    uint16
}

func (f wavFormat) plain() bool {
	integer := f.Encoding == wavInteger && f.Bits%8 == 0 && f.Bits >= 8 && f.Bits <= 32
	float := f.Encoding == wavFloat && f.Bits == 32
	return (integer || float) && f.Channels > 0 && f.Rate >= 4000 && f.Rate <= 384000 &&
		int(f.FrameSize) == int(f.Channels)*int(f.Bits/8)
}

// sample decodes one sample to the range -1 to 1.
func (f wavFormat) sample(raw []byte) float64 {
	if f.Bits == 8 {
		return (float64(raw[0]) - 128) / 128
	}
	var wide [4]byte
	copy(wide[4-f.Bits/8:], raw)
	bits := binary.LittleEndian.Uint32(wide[:])
	if f.Encoding == wavFloat {
		return float64(math.Float32frombits(bits))
	}
	return float64(int32(bits)) / (1 << 31)
}

// parseWAV finds a file's format and its whole frames. A length that overruns
// the file, as an interrupted recorder leaves, is cut to fit.
func parseWAV(file io.ReaderAt, size int64) (wavFormat, *io.SectionReader, error) {
	var format wavFormat
	var head [12]byte
	if _, err := file.ReadAt(head[:], 0); err != nil || string(head[:4]) != "RIFF" || string(head[8:]) != "WAVE" {
		return format, nil, errNotPlainWAV
	}
	for at := int64(len(head)); at+8 <= size; {
		if _, err := file.ReadAt(head[:8], at); err != nil {
			break
		}
		at += 8
		length := min(int64(binary.LittleEndian.Uint32(head[4:])), size-at)
		switch name := string(head[:4]); {
		case name == "fmt ":
			format = parseFormat(io.NewSectionReader(file, at, length))
		case name == "data" && format.plain():
			return format, io.NewSectionReader(file, at, length-length%int64(format.FrameSize)), nil
		}
		at += length + length%2
	}
	return format, nil, errNotPlainWAV
}

func parseFormat(chunk *io.SectionReader) wavFormat {
	var format wavFormat
	if binary.Read(chunk, binary.LittleEndian, &format) != nil {
		return wavFormat{}
	}
	var subformat [2]byte
	if _, err := chunk.ReadAt(subformat[:], 24); err == nil && format.Encoding == wavExtensible {
		format.Encoding = binary.LittleEndian.Uint16(subformat[:])
	}
	return format
}

// wavSource is an uncompressed WAV file, looped.
type wavSource struct {
	file      *os.File
	format    wavFormat
	data      *io.SectionReader
	in        *bufio.Reader
	frame     []byte
	resampler *resampler
}

func openWAV(path string) (source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the audio file: %w; check its permissions", err)
	}
	s := &wavSource{file: file}
	size, _ := file.Seek(0, io.SeekEnd) // A pipe has no size, and goes to ffmpeg.
	s.format, s.data, err = parseWAV(file, size)
	if err == nil && s.data.Size() == 0 {
		err = fmt.Errorf("%s holds no sound; give --mic another file", path)
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	s.in, s.frame = bufio.NewReader(s.data), make([]byte, s.format.FrameSize)
	s.resampler = newResampler(int(s.format.Rate), s.next)
	return s, nil
}

func (s *wavSource) read(block []int16) error { return s.resampler.read(block) }

func (s *wavSource) close() {
	s.file.Close()
	s.resampler.close()
}

// next returns the mean of the next frame's channels.
func (s *wavSource) next() (float64, error) {
	_, err := io.ReadFull(s.in, s.frame)
	if errors.Is(err, io.EOF) {
		_, err = s.data.Seek(0, io.SeekStart)
		if err == nil {
			_, err = io.ReadFull(s.in, s.frame)
		}
	}
	var sum float64
	for at := 0; at < len(s.frame); at += int(s.format.Bits / 8) {
		sum += s.format.sample(s.frame[at:])
	}
	return sum / float64(s.format.Channels), err
}
