package audiofile

// NewReader lets a fuzzer read from memory.
var NewReader = newReader
