"""What several methods run on: sessions of the solvers, and pricing."""
