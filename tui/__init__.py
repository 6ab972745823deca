"""Everything a person sees: the console and the commands."""
