"""What if: asking, and the answers. Their list is a view of the tab Compare."""
