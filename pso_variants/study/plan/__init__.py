"""What a study consists of: its algorithms and problems, by name and by identity."""
