"""What readers share: from bytes to text, to rows, to a table with a header, to values."""
