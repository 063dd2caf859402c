// Package picker is the list of nodes and plugins that opens from "+ Node".
package picker
