"""What each kind of result says, as a document.

A describer titles its document with the subject alone, where the command declares the rest.
"""
