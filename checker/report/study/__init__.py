"""A study's members in groups, its findings in words, and its proposals as rule sets."""
