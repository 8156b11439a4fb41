package identity

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"
)

// maxContacts bounds the file. Further people stay new: dropping an old contact would drop its warning.
const maxContacts = 2000

// A Contact is a name and the keys that are trusted to use it.
type Contact struct {
	Name     string    `json:"name"`
	Keys     [][]byte  `json:"keys"`
	NewKey   []byte    `json:"new_key,omitempty"` // NewKey is the last other key that used the name.
	LastCall time.Time `json:"last_call"`
}

type contactsFile struct {
	Version  int       `json:"version"`
	Contacts []Contact `json:"contacts"`
}

// Standing says how a name and a key compare with the contacts.
type Standing string

// The standings, as scripts see them.
const (
	New     Standing = "new"
	Known   Standing = "known"
	Changed Standing = "changed" // The name is known, with another key.
)

// Contacts returns everybody, the most recently called first.
func (s *Store) Contacts() ([]Contact, error) {
	if s.dir == "" {
		return nil, nil
	}
	var file contactsFile
	err := read(s.path(contactsName), &file)
	if err == nil && slices.ContainsFunc(file.Contacts, Contact.damaged) {
		err = errDamaged
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot use your contacts in %s: %w; restore the file, or move it away to start with none", s.path(contactsName), err)
	}
	slices.SortStableFunc(file.Contacts, func(a, b Contact) int { return b.LastCall.Compare(a.LastCall) })
	return file.Contacts, nil
}

func (c Contact) damaged() bool {
	odd := func(key []byte) bool { return len(key) != keySize }
	return len(c.Keys) == 0 || slices.ContainsFunc(c.Keys, odd) || c.NewKey != nil && odd(c.NewKey)
}

func find(contacts []Contact, name string) int {
	return slices.IndexFunc(contacts, func(c Contact) bool { return strings.EqualFold(c.Name, name) })
}

// Judge compares a name and a key with contacts. The own key is known under any
// name, since only another process of this user can prove it.
func (s *Store) Judge(contacts []Contact, name string, key []byte) Standing {
	same := func(other []byte) bool { return bytes.Equal(key, other) }
	switch i := find(contacts, name); {
	case s.owns(key):
		return Known
	case i < 0:
		return New
	case slices.ContainsFunc(contacts[i].Keys, same):
		return Known
	}
	return Changed
}

func (s *Store) owns(key []byte) bool { return bytes.Equal(key, s.key.PublicKey().Bytes()) }

// Meet records a call. A new name is trusted with its key; a changed key is only
// noted, until Accept. The standing holds even if the record cannot be written,
// and is empty if the contacts cannot be read.
func (s *Store) Meet(name string, key []byte, now time.Time) (Standing, error) {
	contacts, err := s.Contacts()
	if err != nil {
		return "", err
	}
	standing := s.Judge(contacts, name, key)
	if s.dir == "" || s.owns(key) {
		return standing, nil
	}
	now = now.UTC().Truncate(time.Second)
	err = s.edit(func(contacts []Contact) ([]Contact, error) {
		standing = s.Judge(contacts, name, key)
		switch {
		case standing == Known:
			contacts[find(contacts, name)].LastCall = now
		case standing == Changed:
			contacts[find(contacts, name)].NewKey = key
		case len(contacts) >= maxContacts:
			return nil, fmt.Errorf("there are %d contacts already; make room with 'isc contacts forget'", maxContacts)
		default:
			contacts = append(contacts, Contact{Name: name, Keys: [][]byte{key}, LastCall: now})
		}
		return contacts, nil
	})
	return standing, err
}

// Forget removes a contact.
func (s *Store) Forget(name string) error {
	return s.editOne(name, func(contacts []Contact, i int) ([]Contact, error) {
		return slices.Delete(contacts, i, i+1), nil
	})
}

// Accept trusts a contact's new key, in place of the old ones or beside them, and returns it.
func (s *Store) Accept(name string, keepOld bool) (key []byte, err error) {
	err = s.editOne(name, func(contacts []Contact, i int) ([]Contact, error) {
		c := &contacts[i]
		key = c.NewKey
		if key == nil {
			return nil, fmt.Errorf("%q has not called with a new key; there is nothing to accept", c.Name)
		}
		if !keepOld {
			c.Keys = nil
		}
		c.Keys, c.NewKey = append(c.Keys, key), nil
		return contacts, nil
	})
	return key, err
}

func (s *Store) editOne(name string, change func([]Contact, int) ([]Contact, error)) error {
	return s.edit(func(contacts []Contact) ([]Contact, error) {
		if i := find(contacts, name); i >= 0 {
			return change(contacts, i)
		}
		return nil, fmt.Errorf("no contact is called %q; 'isc contacts' lists them", name)
	})
}

func (s *Store) edit(change func([]Contact) ([]Contact, error)) error {
	return s.locked(func() error {
		contacts, err := s.Contacts()
		if err != nil {
			return err
		}
		contacts, err = change(contacts)
		if err != nil {
			return err
		}
		return write(s.path(contactsName), contactsFile{version, contacts})
	})
}
