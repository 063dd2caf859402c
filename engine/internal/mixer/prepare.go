package mixer

import (
	"runtime"
	"sync"

	"tutti/internal/hosting/optional"
	"tutti/nodes"
)

// prepare makes the nodes of new slots, which come as runs of neighbours in a chain.
// Those in other processes take long to start, and so start side by side.
func prepare(runs [][]*slot) {
	var starting sync.WaitGroup
	turns := make(chan struct{}, 2*runtime.NumCPU())
	for _, run := range runs {
		if !run[0].config.Isolated() {
			prepareRun(run)
			continue
		}
		turns <- struct{}{}
		starting.Go(func() {
			prepareRun(run)
			<-turns
		})
	}
	starting.Wait()
}

// extends reports whether a new slot may share a process with the new one before it.
func (s *slot) extends(before *slot) bool {
	return before != nil && s.config.Isolated() && before.config.Isolated() && s.config.Reloads == 0 && before.config.Reloads == 0
}

func prepareRun(run []*slot) {
	states := make([][]byte, len(run))
	var before optional.Starter
	for i, s := range run {
		s.attempt(func() (err error) {
			newNode := s.kind.New
			if s.config.Isolated() {
				newNode = s.kind.NewApart
			}
			if states[i], err = s.mixer.stateOf(s.config); err == nil {
				s.node = newNode()
			}
			return err
		})
		if s.Starter != nil && before != nil {
			s.Starter.Share(before)
		}
		before = s.Starter
	}
	for i, s := range run {
		m := s.mixer
		s.attempt(func() error {
			return s.node.Prepare(nodes.Setup{
				Rate: m.Rate, MaxBlock: m.MaxBlock, Values: s.config.Values, Remote: s, Leader: s, Host: m.Host, Desk: slotDesk{&m.desk, s.id},
				State: states[i], Device: m.conditions.Device, Offline: m.Offline,
			})
		})
	}
}

// attempt takes a step towards a working node. A failure leaves a placeholder.
func (s *slot) attempt(step func() error) {
	if s.broken != nil {
		return
	}
	if s.broken = optional.Guard(s.kind.Name, step); s.broken != nil {
		s.node = nil
	}
	s.Set = optional.Of(s.node)
}
