// Tutti is a mixer and plugin host for musicians, in which every path is in time.
package main

import (
	_ "embed"
	"os"

	"tutti/cli"
)

//go:embed FyneApp.toml
var manifest string

func main() { os.Exit(cli.Main(os.Args[1:], manifest)) }
