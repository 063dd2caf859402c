package looper

import "tutti/nodes"

const undoLayers = 32

// history is the loop that plays, with the steps that undo and redo lead to. A nil layer is
// an empty loop.
type history struct {
	loop         *layer
	past, undone stack
}

// stack holds the latest layers that were pushed, and forgets older ones.
type stack struct {
	layers [undoLayers]*layer // the top one first
	depth  int
}

func (s *stack) push(l *layer) {
	copy(s.layers[1:], s.layers[:])
	s.layers[0] = l
	s.depth = min(s.depth+1, undoLayers)
}

func (s *stack) pop() *layer {
	top := s.layers[0]
	copy(s.layers[:], s.layers[1:])
	s.layers[undoLayers-1] = nil
	s.depth--
	return top
}

// begin puts a layer in the loop's place, until commit or revert decides.
func (h *history) begin(l *layer) {
	h.past.push(h.loop)
	h.loop = l
}

func (h *history) commit() { h.undone = stack{} }

func (h *history) revert() { h.loop = h.past.pop() }

// replace is a step that is whole at once.
func (h *history) replace(l *layer) {
	h.begin(l)
	h.commit()
}

func (h *history) undo() {
	if h.past.depth > 0 {
		h.undone.push(h.loop)
		h.revert()
	}
}

func (h *history) redo() {
	if h.undone.depth > 0 {
		h.begin(h.undone.pop())
	}
}

// startOn moves the loop so that it begins on a beat. The other steps move as far, so that
// undo stays in time.
func (h *history) startOn(beat nodes.Beats) {
	by := beat - h.loop.origin
	h.loop.origin = beat
	for _, s := range [...]*stack{&h.past, &h.undone} {
		for _, l := range s.layers {
			if l != nil {
				l.origin += by
			}
		}
	}
}
