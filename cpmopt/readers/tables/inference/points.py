"""What each piece of evidence adds to a reading's score.

One sign in the values outweighs CLOSE, and so decides. A single point does not, and only orders the
readings that are put to the user. A header outweighs any two signs.
"""

CLOSE = 1.5  # readings that lie within this of the best are put to the user

NAMED = 8  # links or durations that a header names

# Links.
FOUND = 3  # the values alone show them
SUGGESTED = 3  # more, if a word of the header agrees
LOOP = -3  # named links form a loop under these ids
UNLINKED_BESIDE_WEAK_LINKS = FOUND  # links that may be chance tie with none, so the user is asked
UNLINKED_BESIDE_CHAIN = FOUND - 1  # two columns of numbers make a single chain too easily by chance
UNLINKED_BESIDE_ARROWS = -FOUND  # but hardly a network that branches

# Ids. Unique ones beat flawed ones, but a header alone does not settle which they are.
UNIQUE_IDS = 1
FLAWED_IDS = -1  # some are repeated or blank
HEADED_IDS = 1

# Durations.
SUPPORTED = 3  # for each of: a word of the header, units of time, and dates that agree
DOUBTFUL = -2  # for each of: blank cells, and numbers that look like money
COUNTS_ROWS = -1  # 1, 2, 3 more likely numbers the rows
ENOUGH_BESIDE_LINKS = DOUBTFUL + 1  # links show a table of activities, so only a doubt is too much
