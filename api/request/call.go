// Package request is what every route has in common: who calls, how a body is
// read, how a fault is answered, and how the OpenAPI document follows from the types.
package request

import (
	"context"
	"regexp"
	"time"

	"github.com/gin-gonic/gin"
)

const (
	// Timeout bounds a request when the ledger or Temporal hangs. It allows for a worker's death.
	Timeout = 8 * time.Second
	// LongTimeout is Timeout for staff's work on a file or on the whole ledger.
	LongTimeout = 10 * time.Minute
	// AnswerMargin is kept from a till's deadline for writing a 503.
	AnswerMargin = 30 * time.Millisecond
)

// Call is a request on its way through a handler.
type Call struct {
	context.Context
	Caller  Caller
	Arrived time.Time
	Gin     *gin.Context
}

const arrivalKey = "arrival"

// NoteArrival marks the moment from which a request's deadlines count, and returns it.
func NoteArrival(c *gin.Context) time.Time {
	now := time.Now().UTC().Truncate(time.Millisecond)
	c.Set(arrivalKey, now)
	return now
}

// NewCall begins the call of a request that has arrived, and has no deadline yet.
func NewCall(c *gin.Context) Call {
	return Call{Context: c.Request.Context(), Caller: CallerOf(c), Arrived: c.GetTime(arrivalKey), Gin: c}
}

// wellFormedID keeps from the ledger what PostgreSQL would refuse as text.
var wellFormedID = regexp.MustCompile(`^\w{0,100}$`)

// ID is the {id} of the route's path. One that no record could have reads as "-".
func (c Call) ID() string {
	if id := c.Gin.Param("id"); wellFormedID.MatchString(id) {
		return id
	}
	return "-"
}

// Within bounds the rest of a call, counting from its arrival.
func (c Call) Within(limit time.Duration) (Call, context.CancelFunc) {
	ctx, cancel := context.WithDeadline(c.Context, c.Arrived.Add(limit))
	c.Context = ctx
	return c, cancel
}
