"""`python -m checker` is the `railspan` command."""

from checker.cli.main import main

raise SystemExit(main())
