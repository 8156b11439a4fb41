// Package y4m reads and writes YUV4MPEG2, the uncompressed video format that
// ffmpeg and most players accept through a pipe.
package y4m

import (
	"bufio"
	"errors"
	"fmt"
	"image"
	"io"
	"strconv"
	"strings"
	"time"

	"isc/internal/media/picture"
)

const (
	signature = "YUV4MPEG2"
	maxSide   = 4096 // pixels
	// maxAspect bounds a pixel's width over its height, and the reverse. The widest that H.264 names is 32:11.
	maxAspect = 4
)

var subsamplings = map[string]image.YCbCrSubsampleRatio{
	"420":      image.YCbCrSubsampleRatio420,
	"420jpeg":  image.YCbCrSubsampleRatio420,
	"420mpeg2": image.YCbCrSubsampleRatio420,
	"420paldv": image.YCbCrSubsampleRatio420,
	"422":      image.YCbCrSubsampleRatio422,
	"444":      image.YCbCrSubsampleRatio444,
}

// A Reader reads 8-bit 4:2:0, 4:2:2 or 4:4:4 frames as progressive pictures
// with square pixels.
type Reader struct {
	// Interval is the time between frames, according to the header.
	Interval time.Duration

	in         *bufio.Reader
	size       image.Point
	ratio      image.YCbCrSubsampleRatio
	fullRange  bool
	interlaced bool
	aspect     float64 // This is a pixel's width over its height.
	raw, pic   *image.YCbCr
	scaler     picture.Scaler
}

// NewReader reads the stream's header. An empty stream gives io.EOF.
func NewReader(in io.Reader) (*Reader, error) {
	r := &Reader{in: bufio.NewReader(in), Interval: time.Second / 30, aspect: 1, ratio: image.YCbCrSubsampleRatio420}
	fields, err := r.line(signature)
	if err != nil {
		return nil, err
	}
	for field := range strings.FieldsSeq(fields) {
		if err := r.set(field[0], field[1:]); err != nil {
			return nil, fmt.Errorf("y4m header field %q: %w", field, err)
		}
	}
	if r.size.X == 0 || r.size.Y == 0 {
		return nil, errors.New("the y4m header gives no picture size")
	}
	return r, nil
}

func (r *Reader) set(tag byte, value string) (err error) {
	switch tag {
	case 'W':
		r.size.X, err = parseSide(value)
	case 'H':
		r.size.Y, err = parseSide(value)
	case 'F':
		if value != "0:0" { // 0:0 means that the rate is unknown.
			r.Interval, err = parseRate(value)
		}
	case 'A':
		r.aspect = parseAspect(value)
	case 'I':
		r.interlaced = value == "t" || value == "b" || value == "m"
	case 'C':
		var known bool
		r.ratio, known = subsamplings[value]
		if !known {
			err = errors.New("not 8-bit 4:2:0, 4:2:2 or 4:4:4")
		}
	case 'X':
		r.fullRange = r.fullRange || value == "COLORRANGE=FULL"
	}
	return err
}

func parseSide(value string) (int, error) {
	side, err := strconv.Atoi(value)
	if err != nil || side < 1 || side > maxSide {
		return 0, fmt.Errorf("not between 1 and %d pixels", maxSide)
	}
	return side, nil
}

// parseAspect takes pixels for square if their shape is unknown, as 0:0 says, or is nonsense.
func parseAspect(value string) float64 {
	var width, height uint32
	if _, err := fmt.Sscanf(value, "%d:%d", &width, &height); err != nil || width == 0 || height == 0 {
		return 1
	}
	aspect := float64(width) / float64(height)
	if max(aspect, 1/aspect) > maxAspect {
		return 1
	}
	return aspect
}

// shownSize is the size with square pixels. The rows are kept unless that makes the picture too wide.
func (r *Reader) shownSize() image.Point {
	width := float64(r.size.X) * r.aspect
	scale := min(1, maxSide/width)
	return image.Pt(max(1, int(width*scale+0.5)), max(1, int(float64(r.size.Y)*scale+0.5)))
}

func parseRate(value string) (time.Duration, error) {
	var frames, seconds uint32
	if _, err := fmt.Sscanf(value, "%d:%d", &frames, &seconds); err != nil || frames == 0 || seconds == 0 {
		return 0, errors.New("not a frame rate")
	}
	return max(time.Duration(seconds)*time.Second/time.Duration(frames), time.Millisecond), nil
}

// line reads a line that starts with word, and returns the rest of it.
func (r *Reader) line(word string) (string, error) {
	line, err := r.in.ReadSlice('\n')
	if err != nil && len(line) == 0 {
		return "", err
	}
	rest, found := strings.CutPrefix(string(line), word)
	if errors.Is(err, io.EOF) && (found || strings.HasPrefix(word, rest)) {
		return "", io.ErrUnexpectedEOF
	}
	if !found || err != nil {
		return "", fmt.Errorf("not a y4m stream: a %s line is missing", word)
	}
	return rest, nil
}

// Next returns the next picture, which is valid until the call after. It gives
// io.EOF at the end, or io.ErrUnexpectedEOF if that falls within a picture.
func (r *Reader) Next() (*image.YCbCr, error) {
	if _, err := r.line("FRAME"); err != nil {
		return nil, err
	}
	if r.raw == nil {
		r.raw = image.NewYCbCr(image.Rectangle{Max: r.size}, r.ratio)
	}
	for _, plane := range [][]byte{r.raw.Y, r.raw.Cb, r.raw.Cr} {
		if _, err := io.ReadFull(r.in, plane); errors.Is(err, io.EOF) {
			return nil, io.ErrUnexpectedEOF
		} else if err != nil {
			return nil, err
		}
	}
	if r.fullRange {
		picture.LimitRange(r.raw)
	}
	if r.interlaced {
		picture.Deinterlace(r.raw)
	}
	size := r.shownSize()
	if r.ratio == image.YCbCrSubsampleRatio420 && size == r.size {
		return r.raw, nil
	}
	r.pic = picture.Reuse(r.pic, size)
	r.scaler.Scale(r.pic, r.raw)
	return r.pic, nil
}
