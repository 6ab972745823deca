"""Method `search`: ruin and recreate with annealing, on expected length."""
