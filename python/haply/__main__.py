from haply.command import main

main()
