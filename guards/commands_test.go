package guards

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	. "tutti/internal/testkit"
)

var (
	subcommandInHelp = regexp.MustCompile(`(?m)^  ([a-z]+)  +[A-Z]`)
	flagInHelp       = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)`)
	verbInHelp       = regexp.MustCompile(`(?m)^    ([a-z]+)\b`)
)

// commands lists each subcommand with each of its flags, and ctl with each of its verbs.
func commands(t *testing.T) (lines []string) {
	Home(t)
	for _, subcommand := range subcommandInHelp.FindAllStringSubmatch(tutti.run(t, "--help"), -1) {
		name := subcommand[1]
		help := tutti.run(t, name, "--help")
		words := flagInHelp.FindAllStringSubmatch(help, -1)
		if name == "ctl" {
			words = append(words, verbInHelp.FindAllStringSubmatch(help, -1)...)
		}
		for _, match := range words {
			for _, word := range match[1:] {
				if word != "" {
					lines = append(lines, name+" "+word)
				}
			}
		}
	}
	return lines
}

func freezeCommands(t *testing.T, r release) {
	File(t, string(r), "commands.txt", strings.Join(commands(t), "\n")+"\n")
}

func TestEveryCommandAndFlagIsKept(t *testing.T) {
	today := commands(t)
	forEachRelease(t, func(t *testing.T, r release) {
		for line := range strings.SplitSeq(strings.TrimSpace(read(t, r.path("commands.txt"))), "\n") {
			if !slices.Contains(today, line) {
				t.Errorf("the help no longer has %q", line)
			}
		}
	})
}
