"""What compiled code is built on: the compiler and its cache, the clock, and the arrays."""
