"""Numbers, units and dates as people write them, in a file or in a form."""
