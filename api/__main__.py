"""`python -m leastfix`"""

from leastfix.cli import main

if __name__ == "__main__":
    main()
