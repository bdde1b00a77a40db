"""What surrounds every page: the bars, the list of systems, and the command palette."""
