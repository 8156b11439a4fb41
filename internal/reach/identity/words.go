package identity

import (
	"bytes"
	"crypto/sha256"
	"slices"
	"strings"

	"isc/assets"
)

// wordCount words of 8 bits make 160. Someone in the middle chooses both of
// their keys, so a birthday search would cost them 2^80 keys.
const wordCount = 20

// wordList holds one word for each byte. Both ends must have the same list, so it never changes.
var wordList = loadWords()

func loadWords() []string {
	file, err := assets.FS.ReadFile("words.txt")
	if err != nil {
		panic(err) // The file is built in.
	}
	return strings.Fields(string(file))
}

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
