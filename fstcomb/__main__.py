from fstcomb.cli import main

main()
