"""The instrumented interpreter. It shares only the syntax with the analyses, so that a run can test them."""
