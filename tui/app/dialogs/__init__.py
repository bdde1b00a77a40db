"""Questions, forms and pickers."""
