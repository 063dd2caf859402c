// Package guards holds Tutti to its two promises: what was written against a release
// keeps working, and what was stored with one keeps opening. It has only tests.
//
// They compare today's program with what each release has left in testdata/releases.
// The plugins and the node app in testdata/peers stand for other people's. A guard
// that fails has found a break, so mend the program, and leave both folders as they are.
package guards
