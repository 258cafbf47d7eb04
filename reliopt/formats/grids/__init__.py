"""The models of power and water programs, read without those programs. Nothing that a file names is ever run."""
