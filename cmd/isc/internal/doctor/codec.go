package doctor

import (
	"context"
	"fmt"
	"strings"
)

const (
	vp8Remedy  = "install your system's libvpx package again (libvpx7 on Debian 12)"
	h264Remedy = "install the real openh264 (libopenh264-7 on Debian 12)\non Fedora: sudo dnf swap noopenh264 openh264"
)

// videoCodec makes a check of a codec's own test, whose advice gives way to the remedy.
func videoCodec(try func() error, remedy string) func(context.Context) (string, error) {
	return func(context.Context) (string, error) {
		if err := try(); err != nil {
			cause, _, _ := strings.Cut(err.Error(), "; ")
			return "", fmt.Errorf("%s; %s", cause, remedy)
		}
		return "encodes and decodes a picture", nil
	}
}
