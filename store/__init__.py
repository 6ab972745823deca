"""Everything that is kept: the project file, the run queue, and files in and out."""
