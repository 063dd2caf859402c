package audiofile

// DecodedPacket is what miniaudio's decoder has left in the memory that it was given.
type DecodedPacket struct {
	Size    int // of the packet, by Tutti's reading of its header
	Samples []float32
	State   []uint64
	Info    []int32
}

// DecodePackets passes the first packets of an MP3 file through a zeroed decoder, and
// describes the last of them.
func DecodePackets(data []byte, count int) (last DecodedPacket) {
	codec := miniaudioMP3{warn: func(string) {}}
	first, _ := parseMP3Header(data)
	codec.Reset(first.rate, first.channels)
	for range count {
		header, _ := parseMP3Header(data)
		last.Size = header.size
		last.Samples = codec.Decode(data[:header.size])
		data = data[header.size:]
	}
	last.State = codec.memory.state[:]
	last.Info = codec.memory.info[:]
	return last
}
