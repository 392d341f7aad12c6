from lapselab.experiments.cli import main

main()
