"""The tolerances that several packages share. One that a single module needs is named there."""

# Minutes. 480.00000001 minutes of work must still end on Monday evening, not on Tuesday morning.
CLOCK_NOISE = 1e-7
# Minutes. Time is whole minutes, so a smaller gap in a fractional plan is a solver's noise.
HALF_MINUTE = 0.5
# The error of a few operations on doubles, which must not carry a rounding past a whole number.
ROUNDING = 1e-9
