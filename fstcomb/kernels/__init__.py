"""Inner loops in C++: arrays in, arrays out, no file I/O."""
