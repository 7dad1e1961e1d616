"""Questions that choose nothing: explanations, checks, saved dates and resource profiles."""
