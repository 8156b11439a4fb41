package socket

import "golang.org/x/sys/windows"

func dontFragment(fd uintptr) {
	const option = 14 // IP_DONTFRAGMENT and IPV6_DONTFRAG alike
	_ = windows.SetsockoptInt(windows.Handle(fd), windows.IPPROTO_IP, option, 1)
	_ = windows.SetsockoptInt(windows.Handle(fd), windows.IPPROTO_IPV6, option, 1)
}
