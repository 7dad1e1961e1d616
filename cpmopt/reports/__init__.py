"""Results as text and files: the only code that formats."""
