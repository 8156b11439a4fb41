// Package fec repairs packet loss in an RTP stream with RFC 2733 parity packets.
//
// An [Encoder] adds the parity that a [Scheme] calls for. A [Decoder] needs no
// scheme: it rebuilds every packet that those it has received determine.
// Neither does I/O, reads a clock or is safe for concurrent use.
//
// Tell parity from media by payload type before parsing a packet as RTP: a
// parity packet's P, X and CC bits do not describe its own layout.
package fec

import (
	"crypto/subtle"
	"encoding/binary"
	"slices"
)

// Sizes in bytes.
const (
	rtpHeader = 12
	fecHeader = 12
	sumHeader = 8
	maxMedia  = 4096 // bounds memory; a longer packet goes unprotected
)

const (
	version2    = 0x80 // in byte 0
	flagBits    = 0x3f // P, X and CC, in byte 0
	markerBit   = 0x80 // in byte 1
	typeBits    = 0x7f // in byte 1
	extendedBit = 0x80 // E, in byte 4 of the FEC header
	maskBits    = 1<<24 - 1
)

func isRTP(p []byte) bool       { return len(p) >= rtpHeader && p[0]&^flagBits == version2 }
func typeOf(p []byte) uint8     { return p[1] & typeBits }
func sequence(p []byte) uint16  { return binary.BigEndian.Uint16(p[2:]) }
func timestamp(p []byte) uint32 { return binary.BigEndian.Uint32(p[4:]) }
func source(p []byte) uint32    { return binary.BigEndian.Uint32(p[8:]) }

func isMedia(p []byte, parityType uint8) bool {
	return isRTP(p) && len(p) <= maxMedia && typeOf(p) != parityType
}

// A sum is the XOR of the bit strings (RFC 2733 section 7) of some media
// packets: P, X and CC (1 byte), M and payload type (1), length (2),
// timestamp (4), then all that follows the fixed RTP header.
type sum []byte

func (s *sum) setMedia(p []byte) {
	*s = append((*s)[:0], p[0]&flagBits, p[1])
	*s = binary.BigEndian.AppendUint16(*s, uint16(len(p)-rtpHeader))
	*s = append(*s, p[4:8]...)
	*s = append(*s, p[rtpHeader:]...)
}

func (s *sum) setParity(p []byte) {
	fec := p[rtpHeader:]
	*s = append((*s)[:0], p[0]&flagBits, p[1]&markerBit|fec[4]&typeBits, fec[2], fec[3])
	*s = append(*s, fec[8:]...)
}

// add XORs other into s, as if the shorter were padded with zeros.
func (s *sum) add(other sum) {
	n := subtle.XORBytes(*s, *s, other)
	*s = append(*s, other[n:]...)
}

// body returns what follows the RTP header of the one packet that s holds. It
// reports false if s cannot be one packet, which only corrupt parity causes.
func (s sum) body() ([]byte, bool) {
	end := sumHeader + int(binary.BigEndian.Uint16(s[2:]))
	if end > len(s) || slices.ContainsFunc(s[end:], func(b byte) bool { return b != 0 }) {
		return nil, false
	}
	return s[sumHeader:end], true
}

func appendHeader(dst []byte, flags, markerAndType byte, seq uint16, time, ssrc uint32) []byte {
	dst = append(dst, version2|flags, markerAndType)
	dst = binary.BigEndian.AppendUint16(dst, seq)
	dst = binary.BigEndian.AppendUint32(dst, time)
	return binary.BigEndian.AppendUint32(dst, ssrc)
}

// appendFEC appends the FEC header (RFC 2733 section 6.2) and the payload.
func (s sum) appendFEC(dst []byte, base uint16, mask uint32) []byte {
	dst = binary.BigEndian.AppendUint16(dst, base)
	dst = append(dst, s[2:4]...)
	dst = binary.BigEndian.AppendUint32(dst, uint32(s[1]&typeBits)<<24|mask)
	return append(dst, s[4:]...)
}

// protected reads which packets p protects: bit i of mask is base+i. The mask
// is zero if p is malformed or uses the header extension.
func protected(p []byte) (base uint16, mask uint64) {
	fec := p[rtpHeader:]
	if len(fec) < fecHeader || len(p) > maxMedia+fecHeader || fec[4]&extendedBit != 0 {
		return 0, 0
	}
	return binary.BigEndian.Uint16(fec), uint64(binary.BigEndian.Uint32(fec[4:]) & maskBits)
}

// A batch is the packets that one call returns, in a buffer that the next reuses.
type batch struct {
	buf     []byte
	packets [][]byte
}

func (b *batch) reset() { b.buf, b.packets = b.buf[:0], b.packets[:0] }

// push takes b.buf with one more packet appended to it.
func (b *batch) push(grown []byte) {
	b.packets = append(b.packets, slices.Clip(grown[len(b.buf):]))
	b.buf = grown
}
