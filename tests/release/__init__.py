"""What programs written against 0.1.0 rely on. Nothing in this folder's data may be edited."""
