"""The full-screen app. Screens show state and pass on keys; the tester does the diagnostics."""
