"""`python -m dastkhat`"""

from dastkhat.cli.main import main

main()
