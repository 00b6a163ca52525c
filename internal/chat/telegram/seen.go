package telegram

import "sync"

const remembered = 4096

// identity is more than the update's id, since ids can restart and come round again.
type identity struct {
	update, message int
	chat            ChatID
	press           string
}

func (u Update) identity() identity {
	return identity{update: u.ID, message: u.MessageID, chat: u.Chat, press: u.PressID}
}

// seen remembers the latest handled updates, in two generations of bounded size.
type seen struct {
	mu           sync.Mutex
	newer, older map[identity]bool
}

func (s *seen) has(u Update) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.newer[u.identity()] || s.older[u.identity()]
}

func (s *seen) add(u Update) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.newer == nil || len(s.newer) >= remembered {
		s.older, s.newer = s.newer, map[identity]bool{}
	}
	s.newer[u.identity()] = true
}
