"""Which columns may hold the ids and the links.

The ids are the column whose values another column names. That column holds links if nearly all of
it resolves and forms no loop, and they are predecessors if they mostly name earlier rows.
"""
