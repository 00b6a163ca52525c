package request

import (
	"net/http"
	"reflect"
	"strings"
	"time"

	"github.com/gin-gonic/gin"
)

// Route is one operation: who may call it, what it takes and gives, and its handler.
type Route struct {
	Method, Path string
	Access       Role

	// large routes take LargeBody and LongTimeout. The body of an upload is a file, and its In comes from the query.
	large, upload bool

	summary, description string
	in, out              reflect.Type
	serve                func(c *gin.Context, r Route, limit time.Duration) error
}

// None is the input of a route that takes nothing, and the output of one that answers 204.
type None struct{}

// Endpoint makes a route of a handler. In comes from the query of a GET, and
// otherwise from the JSON body; Out goes back as JSON.
func Endpoint[In, Out any](method, path string, who Role, handle func(Call, In) (Out, error), summary, description string) Route {
	return Route{
		Method: method, Path: path, Access: who, summary: summary, description: description,
		in: reflect.TypeFor[In](), out: reflect.TypeFor[Out](),
		serve: func(c *gin.Context, r Route, limit time.Duration) error {
			var in In
			if err := decode(c, r, &in); err != nil {
				return err
			}
			if _, waits := any(in).(Wait); waits {
				limit += MaxWait
			}
			call, cancel := NewCall(c).Within(limit)
			defer cancel()
			out, err := handle(call, in)
			switch _, empty := any(out).(None); {
			case err != nil:
			case empty:
				c.Status(http.StatusNoContent)
			default:
				respond(c, c.Writer.Status(), "application/json", out)
			}
			return err
		},
	}
}

// Large is the route for a request that is a whole document, and slow to act on.
func (r Route) Large() Route {
	r.large = true
	return r
}

// Upload is the route for a request whose body is a file. Its handler calls ReadFile.
func (r Route) Upload() Route {
	r.upload = true
	return r.Large()
}

// Prolong lets one request outlast the server's own limits.
func Prolong(c *gin.Context, limit time.Duration) {
	connection, until := http.NewResponseController(c.Writer), time.Now().Add(limit+time.Second)
	_, _ = connection.SetReadDeadline(until), connection.SetWriteDeadline(until) // if this fails, the server's own deadlines apply
}

// Handler serves the route. A request gets Timeout, or the tills' deadline if that is longer.
func (r Route) Handler(responder Responder, deadline time.Duration) gin.HandlerFunc {
	return func(c *gin.Context) {
		limit := max(Timeout, deadline)
		if r.large {
			limit = LongTimeout
			Prolong(c, limit)
		}
		if err := r.serve(c, r, limit); err != nil {
			responder.Fail(c, err)
		}
	}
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

// GinPath is the path in the router's own notation.
func (r Route) GinPath() string { return strings.NewReplacer("{", ":", "}", "").Replace(r.Path) }

func (r Route) fromQuery() bool { return r.Method == http.MethodGet || r.upload }
