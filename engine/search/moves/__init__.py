"""The compiled moves of the search. The package above holds the Python that drives them."""
