//go:build unix

package cli

func joinConsole() (complain func(error)) { return printError }
