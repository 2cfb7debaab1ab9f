"""Pictures of networks and decision diagrams: each becomes a scene, and that a figure or DOT."""
