package console

import "simshield/internal/chat/assistant"

// Languages lists those in which the till can play its customer.
func (Till) Languages() []assistant.Language { return assistant.Languages() }
