package operator

// generationSize is how many other entries an entry is sure to outlast.
const generationSize = 10_000

// generations is a map that forgets its least recently used entries, a generation at a time.
type generations[K comparable, V any] struct {
	young, old map[K]*V
}

func (g *generations[K, V]) find(key K) *V {
	found := g.young[key]
	if found == nil {
		found = g.old[key]
		if found != nil {
			g.put(key, found)
		}
	}
	return found
}

func (g *generations[K, V]) put(key K, value *V) {
	if g.young == nil || len(g.young) >= generationSize {
		g.old, g.young = g.young, map[K]*V{}
	}
	g.young[key] = value
}

func (g *generations[K, V]) remove(key K) {
	delete(g.young, key)
	delete(g.old, key)
}
