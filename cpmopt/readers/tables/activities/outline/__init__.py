"""Summaries that no outline column shows. Taken for work, each would have its cost counted twice.

`signs` proposes outlines, `rollup` tests each against the `facts`, and `implied` takes one.
"""
