"""What if: the recorded days as things are and as they would be, worked out in the background."""
