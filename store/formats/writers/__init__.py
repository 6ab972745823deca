"""One module for each kind of file that comes out, and saving it."""
