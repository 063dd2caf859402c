package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	. "tutti/internal/testkit"
)

func TestASessionAtTheLimitsOpensOrIsRefusedWithinTwoGigabytes(t *testing.T) {
	home := Home(t)
	render := func(key, item string, count int) error {
		channels := make([]string, 256)
		for i := range channels {
			channels[i] = fmt.Sprintf("{'name':'%d','%s':[%s%s]}", i, key, strings.Repeat(item+",", count-1), item)
		}
		path := sessionWith(t, home, strings.Join(channels, ","))
		said, err := exec.Command("sh", "-c", `ulimit -v 2097152 && exec "$@"`, "sh", self, "render", path, "-o", os.DevNull, "--seconds", "0.01", "--threads", "1").CombinedOutput()
		if err != nil {
			return errors.New(string(said[:min(len(said), 400)]))
		}
		return nil
	}
	OK(t, render("sends", "{'to':'Master'}", 256))
	Refused(t, render("nodes", "{'type':'looper'}", 32), "there is not enough memory")
	Refused(t, render("nodes", "{'type':'utility','latency':480000}", 4), "cannot be delayed", "there is not enough memory")
}
