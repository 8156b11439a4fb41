// Command isc is a peer-to-peer conferencing client for the terminal.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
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
	Demo    demoCommand    `cmd:"" help:"Call a built-in partner over loopback. Needs no device."`
	Host    hostCommand    `cmd:"" help:"Start a call: print an invite and wait."`
	Join    joinCommand    `cmd:"" help:"Join a call with its invite."`
	Send    sendCommand    `cmd:"" help:"Send files and folders: print an invite and wait."`
	Receive receiveCommand `cmd:"" help:"Receive files with the sender's invite."`
	Devices devicesCommand `cmd:"" help:"List microphones, speakers and cameras."`
	Version versionCommand `cmd:"" help:"Print the version."`
}

// A usageError is the user's slip rather than a failure.
type usageError struct{ error }

func main() {
	terminal.Init()
	os.Exit(run(os.Args[1:]))
}

func run(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills

	if len(args) == 0 {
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
	if err = command.Run(); err == nil {
		return 0
	}
	fmt.Fprintln(os.Stderr, "isc:", err)
	if errors.As(err, &usageError{}) {
		return badUsage
	}
	return failed
}
