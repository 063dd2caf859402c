package decimal

import (
	"errors"
	"strconv"
	"testing"
)

func TestACommaIsADecimalOne(t *testing.T) {
	for text, want := range map[string]float64{"0,5": 0.5, "-6,5": -6.5, "−6,5": -6.5, "0,125": 0.125, ",5": 0.5, "12.5": 12.5, "-6,500": -6.5} {
		if got, err := Parse(text, -144, 20000); got != want || err != nil {
			t.Errorf("%s is read as %g (%v)", text, got, err)
		}
	}
}

func TestWhatCouldBeThousandsIsNotGuessed(t *testing.T) {
	if _, err := Parse("1,500", 0, 2000); err == nil || err.Error() != "1,500 could mean 1.500 or 1500: write one of those" {
		t.Errorf("it says %v", err)
	}
	for _, text := range []string{"1,000,000", "1.000,5", "1,000.5", ","} {
		if _, err := Parse(text, 0, 1e9); !errors.Is(err, strconv.ErrSyntax) {
			t.Errorf("%s gives %v", text, err)
		}
	}
}
