"""Many scenarios at once: reading them, running them and comparing them."""
