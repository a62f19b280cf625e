"""What a circuit costs on an error-corrected machine."""
