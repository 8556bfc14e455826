"""`python -m thz_analytics`."""

from thz_analytics._cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
