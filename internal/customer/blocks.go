package customer

import (
	"time"

	"simshield/internal/payment"
)

// Block denies every payment on a number, at every merchant.
type Block struct {
	By     string         `json:"by"`
	Reason payment.Sealed `json:"reason,omitempty"`
	At     time.Time      `json:"at"`
	// Until is zero for a block that lasts until it is lifted.
	Until time.Time `json:"until,omitzero"`
}

// Blocked reports whether a block is in force.
func (r *Record) Blocked(now time.Time) bool {
	return r.Block.inForce(now)
}

func (b *Block) inForce(now time.Time) bool {
	return b != nil && (b.Until.IsZero() || now.Before(b.Until))
}

// SetBlock puts a block on the number, in place of any earlier one.
func (r *Record) SetBlock(block Block, now time.Time) {
	block.At = now
	r.Block, r.AdverseAt = &block, now
}

// DisownSwap blocks a number whose owner did not change its SIM, until staff lift the block.
func (r *Record) DisownSwap(now time.Time) {
	block := Block{By: "customer"}
	if r.Blocked(now) {
		if r.Block.Until.IsZero() {
			return
		}
		block.Reason = r.Block.Reason
	}
	r.SetBlock(block, now)
}

// LiftBlock reports whether there was a block to lift.
func (r *Record) LiftBlock(now time.Time) bool {
	was := r.Blocked(now)
	r.Block = nil
	return was
}

func (b Block) outlasts(other Block) bool {
	return !other.Until.IsZero() && (b.Until.IsZero() || b.Until.After(other.Until))
}
