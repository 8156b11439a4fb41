package transport_test

import (
	"context"
	"fmt"
	"net"

	"isc/transport"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func Example() {
	ctx, loopback := context.Background(), &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}
	secret := transport.Secret{42} // in earnest, from crypto/rand

	socket := must(net.ListenUDP("udp", loopback))
	host := must(transport.NewEndpoint(socket, transport.Config{}))
	defer host.Close()
	listener := must(host.Listen(secret))

	guest := must(transport.NewEndpoint(must(net.ListenUDP("udp", loopback)), transport.Config{}))
	defer guest.Close()
	link := must(guest.Dial(ctx, secret, socket.LocalAddr().(*net.UDPAddr).AddrPort()))
	if err := link.SendMessage(ctx, transport.Route{Media: transport.Text}, []byte("hello")); err != nil {
		panic(err)
	}

	_, message, err := must(listener.Accept(ctx)).ReceiveMessage(ctx, transport.Text)
	fmt.Println(string(message), err)
	// Output: hello <nil>
}
