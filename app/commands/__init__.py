"""What each command does. `app.cli` imports these only when one is run."""
