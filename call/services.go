package call

import (
	"fmt"
	"slices"
	"strings"

	"isc/call/internal/forward"
	"isc/call/internal/roster"
	"isc/services/filexfer"
	"isc/services/video"
	"isc/transport"
)

// A Service is one of the things that a call can carry.
type Service string

// The services. Their names are part of the wire protocol.
const (
	ServiceVoice      Service = "voice"
	ServiceVideo      Service = "video"
	ServiceText       Service = "text"
	ServiceFiles      Service = "files"
	ServiceWhiteboard Service = "whiteboard"
	ServiceImage      Service = "image"
)

// serviceShare has no switch, since a share is started and stopped by itself. So it is
// always on, and is not among [AllServices].
const serviceShare Service = "share"

type serviceRow struct {
	name Service
	// alias is what the screen calls it, if that differs.
	alias    string
	media    transport.Media
	priority transport.Priority
	start    func(*Call, forward.Port) (service, error)
}

// serviceTable has the services in the order in which they are started and shown.
var serviceTable = []serviceRow{
	{ServiceVoice, "", transport.Voice, transport.TP1, startAudio},
	{ServiceVideo, "", transport.Video, transport.TP4, startVideo},
	{ServiceText, "chat", transport.Text, transport.TP2, startChat},
	{ServiceFiles, "", transport.Files, transport.TP3, startFiles},
	{ServiceWhiteboard, "board", transport.Whiteboard, transport.TP2, startBoard},
	{ServiceImage, "", transport.Image, transport.TP3, startImage},
}

// allRows returns the table, and then the service that has no switch.
func allRows() []serviceRow {
	return append(slices.Clip(serviceTable), serviceRow{serviceShare, "", 14, transport.TP3, startShare})
}

// A service is how the call drives a row of the table once it has started.
type service struct {
	forward.Receiver
	// rosterChanged must not change the roster itself.
	rosterChanged func(roster.Change)
	// flush, if set, runs before the links close, and close after every goroutine has ended.
	flush, close func()
}

func (c *Call) startServices() error {
	for _, row := range allRows() {
		s, err := row.start(c, c.links.Port(row.media))
		if err != nil {
			return err
		}
		c.links.Register(row.media, string(row.name), s.Receiver)
		c.services = append(c.services, s)
	}
	return nil
}

// features returns what this release lists in its hello.
func features() roster.Set {
	return slices.Concat(AllServices().set(), video.Features(), roster.Set{forward.FeatureSenderNames, forward.FeatureLevels, featureHandover, filexfer.Feature, string(serviceShare)})
}

func priorities() map[transport.Media]transport.Priority {
	byMedia := map[transport.Media]transport.Priority{}
	for _, row := range allRows() {
		byMedia[row.media] = row.priority
	}
	return byMedia
}

// SetService switches a service on or off, both ways.
func (c *Call) SetService(s Service, on bool) error {
	if !AllServices().Has(s) {
		return errNoService(string(s))
	}
	if c.boardFile != nil {
		return fmt.Errorf("this board is open with no call, so %s cannot be switched; isc host starts a call", s)
	}
	if !c.roster.View().Self.Features.Has(string(s)) {
		return fmt.Errorf("a cast carries only voice and video, not %s", s)
	}
	if err := usable(s); on && err != nil {
		return err
	}
	c.roster.UpdateSelf(func(self *roster.Member) { self.Services = self.Services.With(string(s), on) })
	return nil
}

// Services is a set of services.
type Services []Service

// AllServices returns every service.
func AllServices() (all Services) {
	for _, row := range serviceTable {
		all = append(all, row.name)
	}
	return all
}

// Has reports whether s is in the set.
func (set Services) Has(s Service) bool { return slices.Contains(set, s) }

func (set Services) set() (names roster.Set) {
	for _, s := range set {
		names = append(names, string(s))
	}
	return names
}

// ParseService reads the name of a service, as a user types it.
func ParseService(name string) (Service, error) {
	word := strings.ToLower(strings.TrimSpace(name))
	for _, row := range serviceTable {
		if word == string(row.name) || word != "" && word == row.alias {
			return row.name, nil
		}
	}
	return "", errNoService(name)
}

func errNoService(name string) error {
	return fmt.Errorf("there is no service %q; choose from %s", name, strings.Join(AllServices().set(), ", "))
}

// A replicated service must catch up with whoever it has been out of touch with.
type replicated interface {
	Meet(transport.Participant)
	Leave(transport.Participant)
}

// keepInTouch returns a rosterChanged for a replicated service.
func keepInTouch(name Service, s replicated) func(roster.Change) {
	return func(change roster.Change) {
		started, stopped := change.Sharing(string(name))
		for _, id := range stopped {
			s.Leave(id)
		}
		for _, id := range started {
			s.Meet(id)
		}
	}
}
