"""The columns of a table of sums.

`h` is the sea level anomaly without the correction. A pair of columns holds a sum and then a sum
of squares. Heights are at most a few metres, so plain sums in 64 bits lose nothing that matters,
and they merge, and resample, by addition.
"""

# Counts of open-ocean, ice-free records.
OCEAN, EDITED_RAW_ONLY, EDITED_SET_ONLY, EDITED_BOTH, OUTLIERS, FILLED = range(6)
# Where there is a sea level, and both the set and the reference have a value: the count, then
# pairs for h, for h corrected by the set, and for h corrected by the reference.
COMMON, COMMON_BARE, COMMON_SET, COMMON_REFERENCE = 6, 7, 9, 11
# Where only the reference has a value.
LOST = 13
# Where only the set has one; then the parts of that where GIM, or the raw correction, has one too.
RECOVERED, RECOVERED_BARE, RECOVERED_SET = 14, 15, 17
WITH_GIM, WITH_GIM_SET, WITH_GIM_GIM = 19, 20, 22
WITH_RAW, WITH_RAW_SET, WITH_RAW_RAW = 24, 25, 27
# Simulated data: a pair for the error wherever the set has a value; the records that have an
# uncertainty, and those inside its 95 % band; squared errors where the reference has a value too.
TRUTH, TRUTH_ERROR, BANDED, IN_BAND = 29, 30, 32, 33
TRUTH_COMMON, TRUTH_COMMON_SET, TRUTH_COMMON_REFERENCE = 34, 35, 36
# By pass only.
ITERATIONS, PASSES, EMPTY_PASSES = 37, 38, 39

WIDTH = 40
