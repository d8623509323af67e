"""Turning files, frames and lists into the requests that store or send them."""
