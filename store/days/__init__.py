"""Standing plans, the days that are dispatched from them, and what past days teach."""
