"""One module for each kind of file that goes in, and what makes an instance of one."""
