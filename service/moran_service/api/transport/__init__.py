"""What every call goes through: access, admission, streams and status codes."""
