package operator

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestALongLoadKeepsMemoryBoundedAndSparesNumbersInUse(t *testing.T) {
	var all lines
	changed, busy := all.getToChange("+34600000001"), all.get("+34600000002")
	clean := Scenarios()[0]
	for n := range 5 * generationSize {
		all.get(clean.Number(n))
		if n%1000 == 0 {
			all.get("+34600000002")
		}
	}
	assert.LessOrEqual(t, len(all.seen.young)+len(all.seen.old), 2*generationSize)
	assert.Nil(t, all.find(clean.Number(0)))
	assert.Same(t, changed, all.find("+34600000001"))
	assert.Same(t, busy, all.find("+34600000002"))
}
