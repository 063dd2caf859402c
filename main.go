// Tutti is a mixer and effect host for musicians, in which every path is in time.
package main

import (
	"os"

	"tutti/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
