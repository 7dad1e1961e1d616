"""Small seeded projects that mix every feature, held against brute force and invariants."""
