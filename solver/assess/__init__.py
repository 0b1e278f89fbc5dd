"""What a fit is worth: the alarm, the errors, the flags and the verdict."""
