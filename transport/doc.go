// Package transport carries all the services of a call over one encrypted UDP
// flow, in which voice goes first.
//
// An [Endpoint] owns a socket and makes a [Link] to each peer. A link delivers
// in three ways: packets, which go at once and may be lost; messages, which
// arrive reliably and in order; and batches, which package ripx repairs.
package transport
