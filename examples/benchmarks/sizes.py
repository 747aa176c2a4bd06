"""With TINY=1 in the environment, every benchmark takes seconds. That shows only that it runs."""

import os


def sized(full, tiny):
    return tiny if os.environ.get("TINY") else full
