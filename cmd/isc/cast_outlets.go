package main

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"path/filepath"
	"strings"

	"isc/call"
	"isc/internal/atomicfile"
	"isc/internal/stream/cast"
	"isc/internal/stream/plainrtp"
	"isc/internal/stream/rtsp"
)

const (
	openPort    = 5004 // RTP's registered port
	openWarning = "this cast is open: anyone on the network can watch, record or forge it; leave out --open to encrypt it"
)

// outletFlags choose where else a cast goes.
type outletFlags struct {
	Open    bool   `config:"-" help:"Send plain RTP that any player can open, in place of the encrypted stream. Needs --sdp."`
	SDP     string `config:"-" name:"sdp" help:"Where to write the open stream's description, for players." placeholder:"FILE.sdp"`
	Publish string `config:"own" help:"Also push the cast to a media server." placeholder:"rtsp://..."`
}

func (f outletFlags) check(video, voice bool) error {
	switch {
	case f.Open != (f.SDP != ""):
		return errors.New("--open and --sdp go together; write --open --sdp talk.sdp")
	case f.Open && !strings.EqualFold(filepath.Ext(f.SDP), ".sdp"):
		return fmt.Errorf("--sdp would replace %q; give a name that ends in .sdp", f.SDP)
	case f.Open && !video && !voice:
		return errors.New("there is nothing to send; choose a --camera or a --mic")
	case f.Publish == "":
		return nil
	case !video:
		return errors.New("--publish needs a picture; choose a --camera, such as test")
	default:
		return rtsp.Check(f.Publish)
	}
}

func (f outletFlags) start(where call.CastOptions, options call.Options) (*call.Call, error) {
	video := options.Services.Has(call.ServiceVideo) && options.Camera != "none"
	voice := options.Services.Has(call.ServiceVoice) && options.Mic != "none"
	if err := f.check(video, voice); err != nil {
		return nil, usageError{err}
	}
	if f.Publish != "" {
		publisher, err := rtsp.Publish(f.Publish, voice)
		if err != nil {
			return nil, err
		}
		where.Outlets = append(where.Outlets, publishing{publisher})
		where.Problems = publisher.Problems()
	}
	if f.Open {
		sender, err := f.open(where.Interface, plainrtp.Session{Video: video, Voice: voice})
		if err != nil {
			for _, o := range where.Outlets {
				o.Close()
			}
			return nil, err
		}
		where.Interface, where.Outlets = nil, append(where.Outlets, sender)
		where.Warning = openWarning
		slog.Warn(openWarning)
	}
	return call.Cast(where, options)
}

// open starts the plain stream on a group of its own, and writes the SDP file.
func (f outletFlags) open(iface *net.Interface, session plainrtp.Session) (*plainrtp.Sender, error) {
	conn, err := cast.Outlet(iface)
	if err != nil {
		return nil, err
	}
	session.Group = netip.AddrPortFrom(cast.NewGroup().Addr(), openPort)
	session.Source = conn.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap()
	err = atomicfile.Write(f.SDP, 0o644, func(w io.Writer) error {
		_, err := w.Write(session.SDP())
		return err
	})
	if err != nil {
		conn.Close()
		return nil, fmt.Errorf("cannot write %s: %w; give --sdp a path in a folder that you may write to", f.SDP, err)
	}
	return plainrtp.NewSender(session, conn), nil
}

// publishing makes a Publisher an outlet.
type publishing struct{ *rtsp.Publisher }

func (p publishing) Picture(packets [][]byte) {
	for _, packet := range packets {
		p.Video(packet)
	}
}
