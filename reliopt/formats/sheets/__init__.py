"""Tables: one module for each format gives sheets, and `choosing` finds links, a matrix or sites in them."""
