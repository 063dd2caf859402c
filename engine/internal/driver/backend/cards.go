package backend

import (
	"errors"
	"fmt"
	"slices"

	"tutti/engine/control"
	"tutti/internal/platform/suggest"
)

// Side is Tutti's inputs or its outputs.
type Side int

// The sides, which index arrays.
const (
	In Side = iota
	Out
)

// Sides has both, to range over.
var Sides = [2]Side{In, Out}

// Opposite returns the other side.
func (s Side) Opposite() Side { return 1 - s }

// Chosen returns the name that the settings give to the card on this side.
func (s Side) Chosen(a control.Audio) string {
	if s == In {
		return a.Input
	}
	return a.Output
}

// Card is the inputs or the outputs of a sound card.
type Card struct {
	// ID is the system's name for it, which is the same after a replug. Name is the user's.
	ID, Name string
	// Ports are its sockets in order, where a server has names for them.
	Ports []string
	// Monitor marks an input that carries what an output plays.
	Monitor bool
}

// Cards are those of one side, with the system's default first.
type Cards []Card

// ErrNoCard matches the error of a back end that works, but lacks the card that is needed.
var ErrNoCard = errors.New("there is no sound card")

// unknownCard has the text of the error that it holds, and matches [ErrNoCard].
type unknownCard struct{ error }

func (unknownCard) Is(target error) bool { return target == ErrNoCard }

// longName tells a card from another of the same model.
func (c Card) longName() string { return fmt.Sprintf("%s (%s)", c.Name, c.ID) }

// NameOf returns the name under which a card is listed: its own, unless another has that too.
func (cards Cards) NameOf(card Card) string {
	if slices.ContainsFunc(cards, func(c Card) bool { return c.Name == card.Name && c.ID != card.ID }) {
		return card.longName()
	}
	return card.Name
}

// Names lists the cards.
func (cards Cards) Names() (names []string) {
	for _, card := range cards {
		names = append(names, cards.NameOf(card))
	}
	return names
}

// first returns the first card that fits, under the name that it is listed by.
func (cards Cards) first(fits func(Card) bool) (Card, bool) {
	i := slices.IndexFunc(cards, fits)
	if i < 0 {
		return Card{}, false
	}
	card := cards[i]
	card.Name = cards.NameOf(card)
	return card, true
}

// Default returns the card to use when none is named. That is never a monitor, through which
// Tutti would hear itself and howl.
func (cards Cards) Default() (Card, bool) {
	return cards.first(func(c Card) bool { return !c.Monitor })
}

// Named returns the card that a user means by a name.
func (cards Cards) Named(name string) (Card, error) {
	card, found := cards.first(func(c Card) bool { return name == c.Name || name == c.ID || name == c.longName() })
	if !found {
		return Card{}, unknownCard{suggest.Unknown("device", name, cards.Names())}
	}
	return card, nil
}

// Again finds a card that was in use before. One that had a twin is known by its ID alone.
func (cards Cards) Again(before Card) (Card, bool) {
	if card, found := cards.first(func(c Card) bool { return c.ID == before.ID }); found {
		return card, true
	}
	return cards.first(func(c Card) bool { return c.Name == before.Name })
}

// Choose returns the card for one side: the one from before an outage, or else the one that is
// named, or else the default. It returns the zero Card if there is none, or none is wanted. An
// input from before is returned even while it is away, because the outputs need not wait for it.
func (cards Cards) Choose(side Side, a control.Audio, before Memory) (Card, error) {
	name, known := side.Chosen(a), before.Cards[side]
	switch {
	case side == In && name == control.NoInput:
		return Card{}, nil
	case known.ID != "":
		if card, found := cards.Again(known); found {
			return card, nil
		}
		if side == Out {
			return Card{}, unknownCard{fmt.Errorf("%s is not there", known.Name)}
		}
		return known, nil
	case name != "":
		return cards.Named(name)
	}
	card, _ := cards.Default()
	return card, nil
}
