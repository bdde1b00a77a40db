"""From the frames that a bystander hears to requests and their answers."""
