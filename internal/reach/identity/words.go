package identity

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"slices"
	"strings"
)

// wordCount words of 8 bits make 160. Someone in the middle chooses both of
// their keys, so a birthday search would cost them 2^80 keys.
const wordCount = 20

// wordFile holds one word for each byte. Both ends must have the same list, so it never changes.
//
//go:embed words.txt
var wordFile string

var wordList = strings.Fields(wordFile)

// Words returns the safety words of a call with the owner of key, who gets the same.
func (s *Store) Words(key []byte) string {
	low, high := s.key.PublicKey().Bytes(), key
	if bytes.Compare(low, high) > 0 {
		low, high = high, low
	}
	sum := sha256.Sum256(slices.Concat([]byte("isc safety words 1"), low, high))
	words := make([]string, wordCount)
	for i := range words {
		words[i] = wordList[sum[i]]
	}
	return strings.Join(words, " ")
}
