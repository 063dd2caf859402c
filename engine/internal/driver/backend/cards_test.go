package backend

import (
	"errors"
	"slices"
	"testing"

	"tutti/engine/control"
	"tutti/internal/testkit"
)

func TestOneOfTwinCardsIsNotTakenForTheOther(t *testing.T) {
	twins := Cards{{ID: "usb-1", Name: "Box"}, {ID: "usb-2", Name: "Box"}}
	if names := twins.Names(); !slices.Equal(names, []string{"Box (usb-1)", "Box (usb-2)"}) {
		t.Errorf("they are listed as %q", names)
	}
	choice := control.Audio{Output: "Box (usb-2)"}
	second, err := twins.Choose(Out, choice, Memory{})
	testkit.OK(t, err)
	if _, err := twins[:1].Choose(Out, control.Audio{}, Memory{Cards: [2]Card{Out: second}}); !errors.Is(err, ErrNoCard) {
		t.Errorf("with the second away: %v", err)
	}
	if alone, err := twins[1:].Choose(Out, choice, Memory{}); err != nil || alone.ID != "usb-2" {
		t.Errorf("with the first away: %+v, %v", alone, err)
	}
}

func TestACardIsKnownAgainUnderAnotherID(t *testing.T) {
	before := Memory{Cards: [2]Card{Out: {ID: "usb", Name: "Box"}}}
	card, err := Cards{{ID: "pci", Name: "Speakers"}, {ID: "usb.2", Name: "Box"}}.Choose(Out, control.Audio{}, before)
	if err != nil || card.ID != "usb.2" {
		t.Errorf("%+v, %v", card, err)
	}
}
