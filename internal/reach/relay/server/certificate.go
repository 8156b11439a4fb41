package server

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"golang.org/x/crypto/acme"
	"golang.org/x/crypto/acme/autocert"
)

// A certificateSource is the type of tls.Config.GetCertificate.
type certificateSource func(*tls.ClientHelloInfo) (*tls.Certificate, error)

// acmeSource gets and renews a certificate by the TLS-ALPN-01 challenge, which needs no port but 443.
func acmeSource(config Config) certificateSource {
	// Each authority has its own folder, so that a trial certificate is not served once the trial is over.
	cache := filepath.Join(config.StateDir, "acme", url.QueryEscape(config.ACMEDirectory))
	manager := &autocert.Manager{
		Prompt:     autocert.AcceptTOS,
		HostPolicy: autocert.HostWhitelist(config.Domain),
		Cache:      autocert.DirCache(cache),
		Client:     &acme.Client{DirectoryURL: config.ACMEDirectory},
	}
	return func(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
		// There is one certificate, with an ECDSA key, whatever name and ciphers a client offers.
		return manager.GetCertificate(&tls.ClientHelloInfo{
			ServerName:      config.Domain,
			SupportedProtos: hello.SupportedProtos,
			CipherSuites:    []uint16{tls.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256},
		})
	}
}

// certificateFiles serves a certificate that another program renews.
type certificateFiles struct {
	certPath, keyPath string

	mu      sync.Mutex
	current *tls.Certificate
	changed int64 // when certPath was last written before it was read, in ns since 1970
}

func loadCertificateFiles(certPath, keyPath string) (*certificateFiles, error) {
	f := &certificateFiles{certPath: certPath, keyPath: keyPath}
	if err := f.reload(); err != nil {
		return nil, fmt.Errorf("cannot use the certificate: %w; give --cert a PEM chain, and --key its PEM key", err)
	}
	return f, nil
}

func (f *certificateFiles) reload() error {
	info, err := os.Stat(f.certPath)
	if err != nil || info.ModTime().UnixNano() == f.changed && f.current != nil {
		return err
	}
	cert, err := tls.LoadX509KeyPair(f.certPath, f.keyPath)
	if err != nil {
		return err
	}
	f.current, f.changed = &cert, info.ModTime().UnixNano()
	return nil
}

func (f *certificateFiles) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.reload(); err != nil {
		slog.Debug("keeping the old certificate", "err", err) // A renewal may be half written.
	}
	return f.current, nil
}

// trustedHost returns the first of hosts for which the system's authorities vouch.
func trustedHost(cert *tls.Certificate, hosts []string) (string, bool) {
	intermediates := x509.NewCertPool()
	for _, raw := range cert.Certificate[1:] {
		if parsed, err := x509.ParseCertificate(raw); err == nil {
			intermediates.AddCert(parsed)
		}
	}
	for _, host := range hosts {
		_, err := cert.Leaf.Verify(x509.VerifyOptions{DNSName: host, Intermediates: intermediates})
		if err == nil && !strings.Contains(host, "*") {
			return strings.ToLower(host), true
		}
	}
	return "", false
}
