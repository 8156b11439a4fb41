//go:build !unix

package main

func surviveBackground() {}
