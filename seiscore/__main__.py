from seiscore.cli import main

main()
