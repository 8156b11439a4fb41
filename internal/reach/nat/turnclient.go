package nat

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync"
	"time"

	"github.com/pion/stun/v4"
)

const (
	firstResend    = 150 * time.Millisecond
	lastResend     = time.Second
	requestTimeout = 5 * time.Second
	// maxChallenges bounds how often one request is repeated with a new nonce.
	maxChallenges = 3
)

var errHungUp = errors.New("the server hung up")

// A turnError is an error response (RFC 8656, section 19).
type turnError struct {
	code   stun.ErrorCode
	reason string
}

func (e *turnError) Error() string { return fmt.Sprintf("error %d, %.80q", e.code, e.reason) }

// A turnClient makes requests with long-term credentials (RFC 8489, section
// 9.2). It stands in for pion's, whose writes wait for permissions and which
// cannot ask whether an allocation still exists.
type turnClient struct {
	wire    wire
	account *TURN
	hungUp  chan struct{} // It is closed when the wire can be read no more.

	mu      sync.Mutex
	realm   stun.Realm
	nonce   stun.Nonce
	key     stun.MessageIntegrity // It is nil until the server's first challenge.
	pending map[[stun.TransactionIDSize]byte]*transaction
}

// A transaction is a request that has been sent.
type transaction struct {
	request    *stun.Message
	attributes []stun.Setter
	key        stun.MessageIntegrity
	response   chan *stun.Message
}

func newTURNClient(w wire, account *TURN) *turnClient {
	return &turnClient{wire: w, account: account, hungUp: make(chan struct{}), pending: map[[stun.TransactionIDSize]byte]*transaction{}}
}

// request makes a request and waits for its success response.
func (c *turnClient) request(ctx context.Context, method stun.Method, attributes ...stun.Setter) (*stun.Message, error) {
	return c.finish(ctx, c.begin(method, attributes...))
}

// begin sends a request without blocking. What is written next follows it to the server.
func (c *turnClient) begin(method stun.Method, attributes ...stun.Setter) *transaction {
	setters := append([]stun.Setter{stun.TransactionID, stun.NewType(method, stun.ClassRequest)}, attributes...)
	c.mu.Lock()
	if c.key != nil {
		setters = append(setters, stun.NewUsername(c.account.user), c.realm, c.nonce, c.key)
	}
	// Only an overlong user name could fail, which allocate has ruled out.
	t := &transaction{stun.MustBuild(append(setters, stun.Fingerprint)...), attributes, c.key, make(chan *stun.Message, 1)}
	c.pending[t.request.TransactionID] = t
	c.mu.Unlock()
	c.wire.write(t.request.Raw, controlTraffic)
	return t
}

// finish waits for a transaction's success response, and answers challenges on the way.
func (c *turnClient) finish(ctx context.Context, t *transaction) (*stun.Message, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	for challenges := 0; ; challenges++ {
		response, err := c.await(ctx, t)
		if err != nil || response.Type.Class == stun.ClassSuccessResponse {
			return response, err
		}
		var code stun.ErrorCodeAttribute
		_ = code.GetFrom(response) // Without one, the error has code 0.
		challenged := code.Code == stun.CodeStaleNonce || code.Code == stun.CodeUnauthorized && challenges == 0
		if !challenged || challenges == maxChallenges || !c.adopt(response) {
			return nil, &turnError{code.Code, string(bytes.TrimRight(code.Reason, "\x00"))}
		}
		t = c.begin(t.request.Type.Method, t.attributes...)
	}
}

func (c *turnClient) await(ctx context.Context, t *transaction) (*stun.Message, error) {
	defer func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.pending, t.request.TransactionID)
	}()
	for wait := firstResend; ; wait = min(2*wait, lastResend) {
		select {
		case response := <-t.response:
			return response, nil
		case <-time.After(wait):
			if !c.wire.reliable() {
				c.wire.write(t.request.Raw, controlTraffic)
			}
		case <-c.hungUp:
			return nil, errHungUp
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// adopt takes the realm and nonce of a challenge, and reports whether it had them.
func (c *turnClient) adopt(challenge *stun.Message) bool {
	const maxText = 763 // bytes (RFC 8489, sections 14.9 and 14.10)
	c.mu.Lock()
	defer c.mu.Unlock()
	realm, nonce := c.realm, stun.Nonce{}
	_ = realm.GetFrom(challenge) // A stale nonce may come without the realm.
	if nonce.GetFrom(challenge) != nil || max(len(realm), len(nonce)) > maxText {
		return false
	}
	c.realm, c.nonce = realm, nonce
	c.key = stun.NewLongTermIntegrity(c.account.user, realm.String(), c.account.password)
	return true
}

// deliver hands a response to its transaction. It keeps nothing of m.
func (c *turnClient) deliver(m *stun.Message) {
	c.mu.Lock()
	t := c.pending[m.TransactionID]
	c.mu.Unlock()
	response := &stun.Message{}
	if t == nil || m.CloneTo(response) != nil {
		return
	}
	if t.key != nil && response.Contains(stun.AttrMessageIntegrity) && t.key.Check(response) != nil && response.Type.Class == stun.ClassSuccessResponse {
		return
	}
	select {
	case t.response <- response:
	default:
	}
}

// An xorAddress is an attribute that holds an address in the manner of XOR-MAPPED-ADDRESS.
type xorAddress struct {
	kind stun.AttrType
	addr netip.AddrPort
}

func (a xorAddress) AddTo(m *stun.Message) error {
	return stun.XORMappedAddress{IP: a.addr.Addr().AsSlice(), Port: int(a.addr.Port())}.AddToAs(m, a.kind)
}

func readXORAddress(m *stun.Message, kind stun.AttrType) (netip.AddrPort, bool) {
	var found stun.XORMappedAddress
	if found.GetFromAs(m, kind) != nil {
		return netip.AddrPort{}, false
	}
	ip, ok := netip.AddrFromSlice(found.IP)
	return netip.AddrPortFrom(ip.Unmap(), uint16(found.Port)), ok
}
