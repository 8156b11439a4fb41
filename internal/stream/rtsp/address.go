// Package rtsp is the client side of RTSP: it pulls H.264 from a camera, and
// publishes a stream to a media server. No error or log line holds a password.
package rtsp

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"regexp"
	"strings"
	"time"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/base"
	"github.com/bluenviron/gortsplib/v5/pkg/liberrors"

	"isc/internal/safetext"
)

// silenceTimeout is how long the other end may be silent before it counts as gone.
const silenceTimeout = 5 * time.Second

// maxDetail bounds what is quoted of an error that the other end may have worded.
const maxDetail = 200

// ErrRefused marks a failure that trying again will not mend.
var ErrRefused = errors.New("refused")

var (
	// userPassword reaches to the last @, since people paste passwords unescaped.
	userPassword = regexp.MustCompile(`(?s)(://[^:/]*:).*@`)
	// Some cameras take the password in the path or the query.
	fieldPassword = regexp.MustCompile(`(?i)((?:pass|password|passwd|pwd|token)=)[^&]*`)
)

// IsURL reports whether spec is meant as an RTSP address.
func IsURL(spec string) bool {
	scheme, _, found := strings.Cut(strings.ToLower(spec), "://")
	return found && (scheme == "rtsp" || scheme == "rtsps")
}

// Redact hides the password in url, even if url is malformed.
func Redact(url string) string {
	return fieldPassword.ReplaceAllString(userPassword.ReplaceAllString(url, "${1}***@"), "${1}***")
}

// Check says what is wrong with url, without connecting.
func Check(url string) error {
	_, err := parse(url)
	return err
}

func parse(url string) (*base.URL, error) {
	u, err := base.ParseURL(url) // Its error would quote the password.
	// An @ outside the user part means that a password was taken for the host.
	if err != nil || u.Hostname() == "" || u.User == nil && userPassword.MatchString(url) {
		if at := strings.LastIndexByte(url, '@'); at >= 0 && !strings.Contains(url[:at], "://") {
			url = "***" + url[at:] // With the scheme mistyped, Redact cannot find the password.
		}
		return nil, fmt.Errorf("%q is not an RTSP address; write rtsp://USER:PASSWORD@HOST:PORT/PATH, "+
			"with any / ? # or %% in the password as %%2F %%3F %%23 or %%25", Redact(url))
	}
	return u, nil
}

func newClient(u *base.URL, protocol gortsplib.Protocol) *gortsplib.Client {
	return &gortsplib.Client{
		Scheme: u.Scheme, Host: u.Host, Protocol: &protocol, UserAgent: "isc",
		ReadTimeout: silenceTimeout, WriteTimeout: silenceTimeout, InitialUDPReadTimeout: silenceTimeout,
		// The defaults print to the screen.
		OnTransportSwitch: func(error) {},
		OnPacketsLost:     func(n uint64) { slog.Debug("rtsp", "host", u.Host, "lost", n) },
		OnDecodeError:     func(err error) { slog.Debug("rtsp", "host", u.Host, "error", err) },
	}
}

// status returns the RTSP status that err reports, or 0.
func status(err error) base.StatusCode {
	bad, _ := errors.AsType[liberrors.ErrClientBadStatusCode](err)
	return bad.Code
}

// explain words a failure. It does not wrap err, which may quote the address.
func explain(url string, err error) error {
	url = Redact(url)
	dial, _ := errors.AsType[*net.OpError](err)
	switch code := status(err); {
	case code == base.StatusUnauthorized || code == base.StatusForbidden:
		return fmt.Errorf("%s %w the user name or password; give them as rtsp://USER:PASSWORD@HOST/PATH", url, ErrRefused)
	case code == base.StatusNotFound:
		return fmt.Errorf("there is no stream at %s; check the path", url)
	case code != 0:
		return fmt.Errorf("%s answered with status %d; check the path and what the server allows", url, code)
	case dial != nil && dial.Op == "dial":
		return fmt.Errorf("cannot reach %s (%w); check the host and port, and that it is on", url, dial.Err)
	default:
		return fmt.Errorf("the connection to %s failed (%s); check the network, and that it speaks RTSP",
			url, safetext.Line(Redact(err.Error()), maxDetail))
	}
}
