"""What a clinician can do. Each function checks a wish against the review, and gives an `Edit` for it to apply."""
