"""The tabs, the pages they open and their dialogs."""
