"""Graph files: one module for each format, with its writer beside its reader."""
