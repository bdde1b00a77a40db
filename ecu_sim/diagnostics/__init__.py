"""The ECUs as a tester meets them: ISO-TP, diagnostic services and misbehaviour, on simulated time."""
