"""What every layer needs: errors for the user, safe files, and numbers as programs pass them."""
