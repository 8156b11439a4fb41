package call

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"isc/call/internal/forward"
	"isc/call/internal/roster"
	"isc/internal/fifo"
	"isc/services/filexfer"
	"isc/transport"
)

// Files offers and takes files and folders. Each transfer's progress comes as [File] events.
type Files struct {
	session *session
	service *filexfer.Service
	// watcher, if set, hears of every change, however far behind the events are.
	watcher atomic.Pointer[func(filexfer.Transfer)]
}

func startFiles(c *Call, port forward.Port) (service, error) {
	changed := func(t filexfer.Transfer) {
		// The next report of progress makes up for one that a slow reader is spared.
		if t.State != filexfer.Moving && t.State != filexfer.Checking || !c.events.behind() {
			c.events.add(File{t})
		}
		c.job.note(c.files, File{t})
		if watch := c.files.watcher.Load(); watch != nil {
			(*watch)(t)
		}
	}
	hasFeature := func(id transport.Participant) bool { return c.roster.View().Member(id).Features.Has(filexfer.Feature) }
	// An offer for Transfer.Into must be left for the job to answer.
	accept := c.options.AcceptFiles && c.options.Transfer.Into == nil
	config := filexfer.Config{Downloads: c.options.Downloads, AutoAccept: accept, Changed: changed, HasFeature: hasFeature}
	s := filexfer.New(forward.BulkPort{Port: port}, config)
	c.files = &Files{session: c.session, service: s}
	// A transfer that is cut off ends, and can be resumed.
	rosterChanged := func(change roster.Change) {
		_, stopped := change.Sharing(string(ServiceFiles))
		for _, id := range stopped {
			s.Leave(id)
		}
	}
	receiver := forward.Receiver{Batch: s.ReceiveBatch, Message: byID(s.ReceiveMessage)}
	return service{Receiver: receiver, rosterChanged: rosterChanged, close: s.Close}, nil
}

// announceTime bounds how long a guest waits for its welcome while folders are scanned.
const announceTime = 3 * time.Second

// announceItems sets how many items a guest with these features is told to expect. An
// older receiver counts the notice of an incomplete folder as one, and so reports a failure.
func (c *Call) announceItems(features roster.Set) {
	transfer := c.options.Transfer
	if len(transfer.Send) == 0 {
		return
	}
	items := c.options.self(nil).Items
	if !features.Has(filexfer.Feature) {
		ctx, cancel := context.WithTimeout(c.ctx, announceTime)
		defer cancel()
		for _, path := range transfer.Send {
			items += filexfer.OffersWithoutFeature(ctx, path) - 1
		}
	}
	c.roster.UpdateSelf(func(self *roster.Member) { self.Items = items })
}

// byID adapts a receiver of messages that has no use for names.
func byID(receive func(transport.Participant, []byte)) func(forward.Sender, []byte) {
	return func(from forward.Sender, message []byte) { receive(from.ID, message) }
}

// Send offers files or folders to everyone who has files on.
func (f *Files) Send(paths ...string) error { return f.send(f.session.roster.View().Others, paths) }

// SendTo offers them to one person.
func (f *Files) SendTo(name string, paths ...string) error {
	m, err := f.session.roster.View().Named(name)
	if err != nil {
		return err
	}
	if !m.Services.Has(string(ServiceFiles)) {
		return fmt.Errorf("%s has files off; ask them to type /on files", m.Name)
	}
	return f.send([]roster.Member{m}, paths)
}

// checkReceivers says why none of these members can be sent anything, if that is so.
func (f *Files) checkReceivers(to []roster.Member) error {
	switch {
	case f.session.require(ServiceFiles) != nil:
		return errors.New("files are off; type /on files first")
	case len(to) == 0:
		return errors.New("nobody is here yet; send it when somebody has joined")
	case !f.session.live(ServiceFiles):
		return errors.New("nobody else has files on; ask them to type /on files")
	}
	return nil
}

func (f *Files) send(to []roster.Member, paths []string) error {
	if err := f.checkReceivers(to); err != nil {
		return err
	}
	if err := checkSendable(paths); err != nil {
		return err
	}
	to = slices.DeleteFunc(slices.Clone(to), func(m roster.Member) bool { return !m.Services.Has(string(ServiceFiles)) })
	if i := slices.IndexFunc(paths, fifo.Is); i >= 0 && len(to) > 1 {
		return fmt.Errorf("cannot send %q to several people: a pipe can be read only once; send it to one, or save it to a file first", paths[i])
	}
	for _, m := range to {
		for _, path := range paths {
			if _, err := f.service.Send(m.ID, path); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkSendable(paths []string) error {
	for _, path := range paths {
		if fifo.Is(path) { // Opening it to check would end its writer.
			continue
		}
		if err := checkReadable("send", path); err != nil {
			return err
		}
	}
	return nil
}

// Accept takes the offer with that ID, into [Options.Downloads].
func (f *Files) Accept(id int) error { return f.service.Accept(id) }

// Decline refuses an offer.
func (f *Files) Decline(id int) error { return f.service.Decline(id) }

// Cancel stops a transfer, in either direction.
func (f *Files) Cancel(id int) error { return f.service.Cancel(id) }

func (f *Files) active() (files []File) {
	for _, t := range f.service.Transfers() {
		if file := (File{t}); file.Active() {
			files = append(files, file)
		}
	}
	return files
}
