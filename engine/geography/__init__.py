"""Where places lie, and how far apart: distances, roads and positions on a plane."""
