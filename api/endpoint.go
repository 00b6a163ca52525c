package api

import (
	"context"
	"net/http"
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"simshield/internal/store"
)

// requestTime bounds a request when the ledger or Temporal hangs. It allows for a worker's death.
const requestTime = 8 * time.Second

// wellFormedID keeps from the ledger what PostgreSQL would refuse as text.
var wellFormedID = regexp.MustCompile(`^\w{0,100}$`)

// route is one operation: who may call it, what it takes and gives, and its handler.
type route struct {
	method, path         string
	access               access
	summary, description string
	in, out              reflect.Type
	serve                func(*Server, *gin.Context)
}

// none is the input of a route that takes nothing, and the output of one that answers 204.
type none struct{}

// call is a request on its way through a handler.
type call struct {
	context.Context
	caller  caller
	arrived time.Time
	gin     *gin.Context
}

// id is the {id} of the route's path.
func (c call) id() string { return c.gin.Param("id") }

// endpoint makes a route of a handler. In comes from the query of a GET, and
// otherwise from the JSON body; Out goes back as JSON.
func endpoint[In, Out any](method, path string, who access, handle func(call, In) (Out, error), summary, description string) route {
	return route{
		method: method, path: path, access: who, summary: summary, description: description,
		in: reflect.TypeFor[In](), out: reflect.TypeFor[Out](),
		serve: func(s *Server, c *gin.Context) {
			if !wellFormedID.MatchString(c.Param("id")) {
				s.fail(c, store.ErrNotFound)
				return
			}
			var in In
			if err := decode(c, &in); err != nil {
				s.fail(c, err)
				return
			}
			limit := requestTime
			if _, waits := any(in).(waitRequest); waits {
				limit += MaxWait
			}
			call, cancel := newCall(c).within(max(limit, s.Config.Payments.Deadline))
			defer cancel()
			out, err := handle(call, in)
			switch _, empty := any(out).(none); {
			case err != nil:
				s.fail(c, err)
			case empty:
				c.Status(http.StatusNoContent)
			default:
				respond(c, c.Writer.Status(), "application/json", out)
			}
		},
	}
}

func newCall(c *gin.Context) call {
	return call{Context: c.Request.Context(), caller: callerOf(c), arrived: c.GetTime(arrivalKey), gin: c}
}

// within bounds the rest of a call, counting from its arrival.
func (c call) within(limit time.Duration) (call, context.CancelFunc) {
	ctx, cancel := context.WithDeadline(c.Context, c.arrived.Add(limit))
	c.Context = ctx
	return c, cancel
}

func respond(c *gin.Context, status int, contentType string, body any) {
	c.Header("Content-Type", contentType)
	if strings.HasPrefix(c.Request.UserAgent(), "curl/") {
		c.IndentedJSON(status, body) // a person is reading
		_, _ = c.Writer.WriteString("\n")
		return
	}
	c.JSON(status, body)
}

func (r route) ginPath() string { return strings.NewReplacer("{", ":", "}", "").Replace(r.path) }
