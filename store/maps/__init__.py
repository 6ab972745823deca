"""OpenStreetMap files, built into what gives roads and positions without a server."""
