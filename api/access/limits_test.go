package access

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOneWrongKeySentManyTimesAtOnceIsOneGuess(t *testing.T) {
	l := newLimits()
	var sending sync.WaitGroup
	for range 200 {
		sending.Go(func() { assert.True(t, l.mayLearn(attempt{address: "till"}, false)) })
	}
	sending.Wait()
	assert.GreaterOrEqual(t, l.bucket("till").Tokens(), float64(guessBurst-1))
}
