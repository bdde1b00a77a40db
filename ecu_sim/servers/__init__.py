"""The simulated car, offered to other programs: socketcand and an ELM327 port."""
