"""One HTML page of figures, charts and tables, which needs no other file and prints well."""
