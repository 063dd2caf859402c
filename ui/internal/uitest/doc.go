// Package uitest gives the tests of a view a window that is drawn in software, and a
// model that follows a real engine or takes made-up states. Only tests import it.
package uitest
