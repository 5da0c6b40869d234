"""``run``: the three stages without a broker, on all cores."""
