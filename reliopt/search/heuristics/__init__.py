"""Ways to find good designs. They prove nothing, and any method may call them."""
