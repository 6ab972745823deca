"""The printable sheet of each route, as text or HTML."""
