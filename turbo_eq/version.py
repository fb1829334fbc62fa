__version__ = "0.1.0"

# Raised whenever a change makes the same settings give other counts, so that stored counts are
# never extended by a simulator that would not have produced them.
SIMULATOR_REVISION = 1
