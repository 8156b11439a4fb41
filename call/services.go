package call

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"isc/transport"
)

// Service is one of the things that a call can carry.
type Service uint8

// The services, in the order in which they are shown.
// Each one's bit in Services is part of the wire protocol.
const (
	Voice Service = iota
	Video
	TextPhone
	Files
	Whiteboard
	ImageEdit

	serviceCount
)

var serviceNames = [serviceCount]string{"voice", "video", "text", "files", "whiteboard", "image"}

var serviceMedia = [serviceCount]transport.Media{
	transport.Voice, transport.Video, transport.Text, transport.Files, transport.Whiteboard, transport.Image,
}

func serviceOf(media transport.Media) (Service, bool) {
	i := slices.Index(serviceMedia[:], media)
	return Service(i), i >= 0
}

func (s Service) String() string { return serviceNames[s] }

// Services is a set of services.
type Services uint8

// AllServices has every service on.
const AllServices Services = 1<<serviceCount - 1

// Has reports whether s is in the set.
func (set Services) Has(s Service) bool { return set&(1<<s) != 0 }

func (set Services) with(s Service, on bool) Services {
	if on {
		return set | 1<<s
	}
	return set &^ (1 << s)
}

// ParseServices reads a list such as "voice,text".
func ParseServices(list string) (Services, error) {
	var set Services
	for name := range strings.SplitSeq(list, ",") {
		s, err := parseService(name)
		if err != nil {
			return 0, err
		}
		set = set.with(s, true)
	}
	return set, nil
}

// paneNames are what the screen calls two of the services.
var paneNames = map[string]string{"chat": "text", "board": "whiteboard"}

func parseService(name string) (Service, error) {
	word := strings.ToLower(strings.TrimSpace(name))
	i := slices.Index(serviceNames[:], cmp.Or(paneNames[word], word))
	if i < 0 {
		return 0, fmt.Errorf("there is no service %q; choose from %s", name, strings.Join(serviceNames[:], ", "))
	}
	return Service(i), nil
}
