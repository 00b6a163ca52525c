package request

import "github.com/gin-gonic/gin"

// Role is a set of the parts that a caller may play.
type Role int

// The roles.
const (
	Tills Role = 1 << iota
	Staff
	// Anyone needs no key. It is a role of its own, so that a route given no rule admits nobody.
	Anyone
	// OwnToken leaves the check to the handler, whose caller holds no key of ours.
	OwnToken
)

// Caller is whoever a request's key names.
type Caller struct {
	Name  string
	Roles Role
}

// Is reports whether the caller has one of some roles.
func (c Caller) Is(role Role) bool { return c.Roles&role != 0 }

// Sees reports whether the caller may know that a merchant's record exists.
func (c Caller) Sees(merchant string) bool {
	return c.Is(Staff) || (c.Is(Tills) && c.Name == merchant)
}

const callerKey = "caller"

// SetCaller notes who is calling.
func SetCaller(c *gin.Context, who Caller) { c.Set(callerKey, who) }

// CallerOf returns what SetCaller noted, or nobody.
func CallerOf(c *gin.Context) Caller {
	who, _ := c.Value(callerKey).(Caller)
	return who
}
