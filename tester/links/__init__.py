"""Links carry whole diagnostic messages between the tester and ECUs."""
