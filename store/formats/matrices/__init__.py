"""Tables of distances or driving times, in every shape, and the answers of road servers."""
