"""What each sheet means: a file or a folder for each."""
