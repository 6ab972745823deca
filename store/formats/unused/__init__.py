"""Columns that no header explains, judged by their cells.

One whose meaning is clear is taken. One that may matter becomes a question, with a warning of its
own that says what follows. Only the rest are listed as not used.
"""
