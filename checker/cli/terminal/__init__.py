"""What the commands print. Markup is off, so text from the input is shown as it was typed."""
