"""How the rows hang together: their links and their outline."""
