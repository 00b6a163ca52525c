package botapi

import (
	"encoding/json"
	"net/http"

	"simshield/internal/payment"
)

const maxBodyBytes = 64 << 10

// object is a Bot API object.
type object map[string]any

func botUser() object {
	return object{"id": botID, "is_bot": true, "first_name": "SimShield", "username": Username}
}

func (c *chat) wireUser() object {
	user := object{"id": c.id, "is_bot": false, "first_name": "Customer"}
	if c.Language != "" {
		user["language_code"] = c.Language
	}
	return user
}

func (c *chat) wireChat() object {
	return object{"id": c.id, "type": "private", "first_name": "Customer"}
}

func (c *chat) wireMessage(m Message) object {
	from := c.wireUser()
	if m.From == payment.Bot {
		from = botUser()
	}
	return object{"message_id": m.ID, "from": from, "chat": c.wireChat(), "date": m.At.Unix(), "text": m.Text}
}

func respond(w http.ResponseWriter, status int, contentType string, body any, indent string) {
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", indent)
	// This fails only when the caller has gone.
	_ = encoder.Encode(body)
}
