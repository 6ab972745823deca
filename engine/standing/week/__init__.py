"""Standing plans by weekday: what days are like, and the usual vehicles that suit them."""
