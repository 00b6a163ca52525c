// Package hooks answers card processors. Each has a door, which checks who is calling, translates
// the message and words the answer. What is done with a message is the same for every door.
package hooks

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/gin-gonic/gin"
	"golang.org/x/sync/semaphore"

	"simshield/api/request"
	"simshield/internal/host/config"
	"simshield/internal/ledger"
	"simshield/workflows/authorize"
)

// maxBody is larger than the API's limit, as a processor's event holds whole objects with their history.
const maxBody = 1 << 20

// A door speaks one processor's language, and decides nothing.
type door interface {
	// verify says why a message cannot be the processor's. Its error is shown to the sender.
	verify(header http.Header, body []byte) error
	// read translates a JSON object. It leaves out whatever it does not know.
	read(body []byte) message
	// approves reads an answer in the processor's form, and reports whether it was one.
	approves(answer object) (approved, wellFormed bool)
	// answer gives a decision in the processor's form. It keeps what it can of another answer, which may be empty.
	answer(approved bool, other object) object
}

// object is a JSON object.
type object = map[string]any

// Server serves the doors. It is safe for concurrent use.
type Server struct {
	request.Responder
	config     config.Config
	ledger     *ledger.Ledger
	authorizer *authorize.Authorizer
	forwarder  *http.Client
	stoodIn    func(processor, cause string)
	// recording has a place for each request that may use the ledger after its answer.
	recording *semaphore.Weighted
}

// New returns a server that calls stoodIn for each stand-in answer.
func New(
	cfg config.Config, book *ledger.Ledger, authorizer *authorize.Authorizer, responder request.Responder,
	stoodIn func(processor, cause string),
) *Server {
	return &Server{
		Responder: responder, config: cfg, ledger: book, authorizer: authorizer, forwarder: newForwarder(), stoodIn: stoodIn,
		recording: semaphore.NewWeighted(mostRecording),
	}
}

// Mount adds a route for each processor.
func (s *Server) Mount(router gin.IRoutes) {
	doors := map[string]func(config.Door) door{config.Stripe: newStripe, config.Lithic: newLithic, config.Adyen: newAdyen}
	for name, open := range doors {
		settings := s.config.Hooks.Door(name)
		if settings == nil {
			router.POST("/hooks/"+name, func(c *gin.Context) {
				s.Fail(c, request.Problemf(http.StatusNotFound, "This door is off until %s is set.", config.SecretSettings()[name]))
			})
			continue
		}
		router.POST("/hooks/"+name, func(c *gin.Context) {
			current := *cmp.Or(s.config.Current().Hooks.Door(name), settings) // its secrets may have been rotated
			h := hook{Server: s, Door: current, door: open(current)}
			if err := h.serve(request.NewCall(c)); err != nil {
				s.Fail(c, err)
			}
		})
	}
}

// hook is one open door.
type hook struct {
	*Server
	config.Door
	door door
}

func (h hook) serve(c request.Call) error {
	body, err := io.ReadAll(http.MaxBytesReader(c.Gin.Writer, c.Gin.Request.Body, maxBody))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return request.Problemf(http.StatusRequestEntityTooLarge, "The body is larger than 1 MiB.")
	}
	if err != nil {
		return request.Problemf(http.StatusBadRequest, "The body did not arrive whole.")
	}
	if err := h.door.verify(c.Gin.Request.Header, body); err != nil {
		return request.Problemf(http.StatusUnauthorized, "%v.", err)
	}
	if !isObject(body) {
		return request.Problemf(http.StatusBadRequest, "The body must be a JSON object.")
	}
	m := h.door.read(body)
	if m.request != nil {
		return h.authorise(c, *m.request, body)
	}
	c, cancel := c.Within(request.Timeout)
	defer cancel()
	if err := h.take(c, m); err != nil {
		return err // the processor sends an event again until it is accepted
	}
	c.Gin.JSON(http.StatusOK, m.receipt())
	return nil
}

// take records what an event says.
func (h hook) take(c request.Call, m message) error {
	for _, card := range m.cards {
		if report := h.report(card, c.Arrived); report.Token != "" || report.Holder != "" {
			if err := h.ledger.Processors.ReportCard(c, h.Name, report); err != nil {
				return fmt.Errorf("record a processor's news of a card: %w", err)
			}
		}
	}
	if err := h.ledger.Processors.Note(c, h.Name, m.usableNotices()...); err != nil {
		return fmt.Errorf("record a processor's news of a payment: %w", err)
	}
	return nil
}
