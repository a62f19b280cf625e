"""The record of an estimate, and exact counts for one instance."""
