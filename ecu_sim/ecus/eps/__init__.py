"""The electric power steering unit."""
