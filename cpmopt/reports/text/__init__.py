"""Documents and data as text: for a terminal, as Markdown, JSON and CSV."""
