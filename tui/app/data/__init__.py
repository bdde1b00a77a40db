"""The data list, its graphs and its recordings."""
