"""The run queue, and the worker processes that solve it. They talk only through the file."""
