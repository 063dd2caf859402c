// Package decimal reads numbers as people type them, with a point or a comma.
package decimal

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// grouped matches a number whose comma may just as well set off thousands.
var grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)

// Ambiguous is the error for a number such as 1,500, which means 1.5 in Paris and 1500 in London.
type Ambiguous string

func (a Ambiguous) Error() string {
	text := string(a)
	return fmt.Sprintf("%s could mean %s or %s: write one of those", text, withPoint(text), withoutComma(text))
}

func withPoint(text string) string    { return strings.Replace(text, ",", ".", 1) }
func withoutComma(text string) string { return strings.Replace(text, ",", "", 1) }

// Parse reads a number that is meant to lie between two limits, which it does not enforce. A
// comma is a decimal one. If it could set off thousands and still give a number within the
// limits, the error is [Ambiguous]. Any other error is that of [strconv.ParseFloat].
func Parse(text string, least, most float64) (float64, error) {
	text = strings.Replace(text, "−", "-", 1) // Word processors put in a true minus sign.
	if strings.Contains(text, ",") && grouped.MatchString(text) {
		thousands, _ := strconv.ParseFloat(withoutComma(text), 64) // It has only digits.
		if thousands >= least && thousands <= most {
			return 0, Ambiguous(text)
		}
	}
	return strconv.ParseFloat(withPoint(text), 64)
}
