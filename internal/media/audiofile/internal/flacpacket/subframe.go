package flacpacket

// The kinds of subframe. A predictor's order is added to the last two.
const (
	constant    = 0
	verbatim    = 1
	firstFixed  = 8
	firstLinear = 32
)

// fixedWeights are the fixed predictors by order, with the oldest sample's weight first.
var fixedWeights = [][]int64{{}, {1}, {-1, 2}, {1, -3, 3}, {-1, 4, -6, 4}}

// subframe decodes one channel of a packet, whose samples have a width in bits.
func (d *Decoder) subframe(samples []int64, width int) (ok bool) {
	in := &d.in
	kind := in.unsigned(7)
	wasted := 0
	if in.unsigned(1) == 1 {
		wasted = in.unary() + 1
	}
	width -= wasted
	switch {
	case width < 1:
		return false
	case kind == constant:
		value := in.signed(width)
		for i := range samples {
			samples[i] = value
		}
		ok = true
	case kind == verbatim:
		d.plain(samples, width)
		ok = true
	case kind >= firstFixed && kind < firstFixed+len(fixedWeights):
		ok = d.fixed(samples, width, fixedWeights[kind-firstFixed])
	case kind >= firstLinear && kind < 2*firstLinear:
		ok = d.linear(samples, width, kind-firstLinear+1)
	}
	if wasted > 0 {
		for i := range samples {
			samples[i] <<= wasted
		}
	}
	return ok && !in.overrun()
}

func (d *Decoder) plain(samples []int64, width int) {
	for i := range samples {
		samples[i] = d.in.signed(width)
	}
}

func (d *Decoder) fixed(samples []int64, width int, weights []int64) bool {
	if len(weights) > len(samples) {
		return false
	}
	d.plain(samples[:len(weights)], width)
	return d.predicted(samples, weights, 0)
}

func (d *Decoder) linear(samples []int64, width, order int) bool {
	if order > len(samples) {
		return false
	}
	d.plain(samples[:order], width)
	precision := d.in.unsigned(4) + 1
	shift := d.in.signed(5)
	var weights [32]int64
	for i := range order {
		weights[order-1-i] = d.in.signed(precision)
	}
	return shift >= 0 && d.predicted(samples, weights[:order], uint(shift))
}

// predicted reads the residual after the first samples, and adds the prediction to it.
func (d *Decoder) predicted(samples, weights []int64, shift uint) bool {
	order := len(weights)
	if !d.residual(samples, order) {
		return false
	}
	for i := order; i < len(samples); i++ {
		var sum int64
		for j, x := range samples[i-order:][:order] {
			sum += weights[j] * x
		}
		samples[i] += sum >> (shift & 31)
	}
	return true
}

// residual fills the samples from one on. They come in partitions, each with a code of its own.
func (d *Decoder) residual(samples []int64, from int) bool {
	in := &d.in
	method := in.unsigned(2)
	partitions := 1 << in.unsigned(4)
	size := len(samples) / partitions
	if method > 1 || size*partitions != len(samples) || size < from {
		return false
	}
	codeBits := 4 + method
	escape := 1<<codeBits - 1
	for end := size; end <= len(samples) && !in.overrun(); end += size {
		if lowBits := in.unsigned(codeBits); lowBits == escape {
			d.plain(samples[from:end], in.unsigned(5))
		} else {
			in.rice(samples[from:end], lowBits)
		}
		from = end
	}
	return true
}
