"""What every algorithm shares. Loads only NumPy at first; docs/architecture.md has the rules."""
