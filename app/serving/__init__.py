"""What one worker does with a request: admit it, schedule it, answer it, record it."""
