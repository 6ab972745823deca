"""What each stop of a driven day costs, and what dropping it would save. It loads no solver."""
