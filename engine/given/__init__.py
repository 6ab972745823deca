"""Routes that a user gives, and the checked plan that is made of them."""
