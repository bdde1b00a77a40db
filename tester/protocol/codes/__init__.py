"""Reading trouble codes and their details, and judging whether the list is whole."""
