package main

import (
	"fmt"
	"strings"

	"isc/call"
	"isc/internal/command"
)

type contactsCommand struct {
	List   listContacts  `cmd:"" default:"1" help:"List the people you have talked to, with your safety words."`
	Forget forgetContact `cmd:"" help:"Forget a contact, so that the next call is a first one."`
	Accept acceptContact `cmd:"" help:"Trust a contact's new key, after comparing the safety words."`
}

func (contactsCommand) Help() string { return "Example: isc contacts forget Ada" }

type listContacts struct{}

func (listContacts) Help() string { return "Example: isc contacts list" }

func (listContacts) Run() error {
	store, err := openStore()
	if err != nil {
		return err
	}
	contacts, err := store.Contacts()
	if err == nil && len(contacts) == 0 {
		fmt.Println("No contacts yet. Everybody you talk to is remembered.")
	}
	for _, c := range contacts {
		name := call.CleanName(c.Name)
		fmt.Printf("%s, last call %s\n", name, c.LastCall.Local().Format("2 Jan 2006 15:04"))
		for _, key := range c.Keys {
			fmt.Println("  safety words:", store.Words(key))
		}
		if c.NewKey != nil {
			fmt.Println("  NEW KEY, not trusted:", store.Words(c.NewKey))
			fmt.Println("  If they read you these words, run: isc contacts accept", command.Quote(name))
		}
	}
	return err
}

type forgetContact struct {
	Name []string `arg:"" help:"The contact."`
}

func (*forgetContact) Help() string { return "Example: isc contacts forget Ada" }

func (f *forgetContact) Run() error {
	store, err := openStore()
	if err != nil {
		return err
	}
	name := strings.Join(f.Name, " ")
	if err = store.Forget(name); err == nil {
		fmt.Printf("Forgot %s.\n", name)
	}
	return err
}

type acceptContact struct {
	Name []string `arg:"" help:"The contact."`
	Keep bool     `help:"Go on trusting the old key too: for a second machine, or two people with one name."`
}

func (*acceptContact) Help() string { return "Example: isc contacts accept Ada --keep" }

func (a *acceptContact) Run() error {
	store, err := openStore()
	if err != nil {
		return err
	}
	name := strings.Join(a.Name, " ")
	key, err := store.Accept(name, a.Keep)
	if err == nil {
		fmt.Printf("Trusting %s with the safety words: %s\n", name, store.Words(key))
	}
	return err
}
