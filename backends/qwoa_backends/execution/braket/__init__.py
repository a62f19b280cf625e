"""Paid runs on Amazon Braket: priced first, recorded before they are sent, and never sent twice."""
