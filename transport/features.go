package transport

import (
	"fmt"
	"slices"
	"strings"

	"isc/transport/internal/secure"
)

// privatePrefix starts the name of each feature that the transport itself adds to a hello.
const privatePrefix = "transport."

func isPrivate(feature string) bool { return strings.HasPrefix(feature, privatePrefix) }

// helloFeatures returns the list that an endpoint sends in its hellos.
func helloFeatures(features []string) ([]string, error) {
	for _, name := range features {
		if strings.Contains(name, ",") || isPrivate(name) {
			return nil, fmt.Errorf("cannot list the feature %q: use a name without commas that does not start with %q", name, privatePrefix)
		}
	}
	features = append(slices.Clone(features), secure.RekeyFeature, halvesFeature)
	if n := len(strings.Join(features, ",")); n > secure.MaxFeatures {
		return nil, fmt.Errorf("the feature list is %d bytes too long: use fewer or shorter names", n-secure.MaxFeatures)
	}
	return features, nil
}

// Features returns every name in the peer's Config.Features, whether or not this side listed it too.
func (l *Link) Features() []string {
	return slices.DeleteFunc(slices.Clone(l.session.Peer.Features), isPrivate)
}
