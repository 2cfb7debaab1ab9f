from exactrel_cli.main import main

main()
