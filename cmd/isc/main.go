// Command isc is a peer-to-peer conferencing client for the terminal.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"reflect"
	"syscall"

	"github.com/alecthomas/kong"

	"isc/internal/terminal"
)

// Exit statuses other than 0.
const (
	failed   = 1
	badUsage = 2
)

type commandLine struct {
	Start    startCommand    `cmd:"" default:"withargs" help:"See who is nearby, and make and take calls. Plain 'isc' does this."`
	Call     callCommand     `cmd:"" help:"Ring somebody on this network by name."`
	Demo     demoCommand     `cmd:"" help:"Call a built-in partner over loopback. Needs no device."`
	Host     hostCommand     `cmd:"" help:"Start a call: print an invite and wait."`
	Join     joinCommand     `cmd:"" help:"Join a call with its invite."`
	Send     sendCommand     `cmd:"" help:"Send files and folders: print an invite and wait."`
	Receive  receiveCommand  `cmd:"" help:"Receive files with the sender's invite."`
	Serve    serveCommand    `cmd:"" help:"Serve cameras and video files to many RTSP viewers."`
	Contacts contactsCommand `cmd:"" help:"List and manage the people you have talked to."`
	Cast     castCommand     `cmd:"" help:"Send voice and video to many on the LAN."`
	Watch    watchCommand    `cmd:"" help:"Watch a cast."`
	Devices  devicesCommand  `cmd:"" help:"List microphones, speakers and cameras."`
	Version  versionCommand  `cmd:"" help:"Print the version."`
}

// A usageError is the user's slip rather than a failure.
type usageError struct{ error }

func main() {
	terminal.Init()
	os.Exit(run(os.Args[1:]))
}

func execute(command *kong.Context) error {
	if c, ok := reflect.TypeAssert[identifier](command.Selected().Target.Addr()); ok {
		if err := c.identify(); err != nil {
			return err
		}
	}
	return command.Run()
}

func run(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills

	if len(args) == 0 && !hasTerminal() {
		args = []string{"--help"}
	}
	parser := kong.Must(&commandLine{},
		kong.Name("isc"),
		kong.Description("Talk, see each other, chat and send files, peer to peer, in the terminal.\n\nExample: isc host, and on another machine isc join INVITE"),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.BindTo(ctx, (*context.Context)(nil)),
	)
	command, err := parser.Parse(args)
	if err != nil {
		fmt.Fprintf(os.Stderr, "isc: %v\nRun with --help for the usage.\n", err)
		return badUsage
	}
	if err = execute(command); err == nil {
		return 0
	}
	fmt.Fprintln(os.Stderr, "isc:", err)
	if errors.As(err, &usageError{}) {
		return badUsage
	}
	return failed
}
