"""What surrounds the mathematics: the clock, compiling, memory, warnings and optional packages."""
