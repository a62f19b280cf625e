"""Lowering: from a program to blocks of gates, each with a closed-form count."""
