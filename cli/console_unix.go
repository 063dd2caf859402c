//go:build unix

package cli

func joinConsole() (reportError func(error)) { return printError }
