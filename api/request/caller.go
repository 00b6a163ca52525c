package request

import (
	"github.com/gin-gonic/gin"

	"simshield/internal/host/config"
)

// Role is a set of the parts that a caller may play.
type Role int

// The roles.
const (
	Tills Role = 1 << iota
	// Staff may read. Reviewers may also decide payments, and Admins do everything.
	Staff
	Reviewers
	Admins
	// Anyone needs no key. It is a role of its own, so that a route given no rule admits nobody.
	Anyone
	// OwnToken leaves the check to the handler, whose caller holds no key of ours.
	OwnToken
)

// RolesOf is all that a rank of staff may do.
func RolesOf(rank config.Rank) Role {
	return map[config.Rank]Role{config.Viewer: Staff, config.Reviewer: Staff | Reviewers, config.Admin: Staff | Reviewers | Admins}[rank]
}

// Rank is the least that staff need for a route that allows these roles, or empty if staff may not call it.
func (r Role) Rank() config.Rank {
	for _, rank := range config.Ranks() {
		if RolesOf(rank)&r != 0 {
			return rank
		}
	}
	return ""
}

// Caller is whoever a request's key or session names.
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
