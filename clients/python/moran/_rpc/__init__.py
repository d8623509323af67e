"""Reaching the server: its address, the messages, deadlines and retries."""
