// Package ship tries Tutti as it is installed: from each package, and by go install.
// It has only tests, which "make test-packages" runs. "make test" runs the quick ones.
package ship
