package camara

import (
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestABreakerClosesByItselfAfterOneGoodTrial(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var changes []bool
		b := newBreaker(func(open bool) { changes = append(changes, open) })
		try := func(asker string, sign error) bool {
			report, ok := b.allow(asker)
			if ok {
				report(sign)
			}
			return ok
		}
		for i := range paymentsToOpen {
			try(strconv.Itoa(i), errSick)
		}
		for _, trial := range []error{errSick, nil} {
			assert.False(t, try("too soon", nil))
			<-time.After(openFor + 1)
			assert.True(t, try("says nothing", errNoSign))
			assert.True(t, try("trial", trial))
		}
		assert.True(t, try("one failure", errSick) && try("is not five", nil))
		assert.Equal(t, []bool{true, false}, changes)
	})
}
