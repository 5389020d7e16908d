"""Computes a report again from what it carries, and finds what differs."""
