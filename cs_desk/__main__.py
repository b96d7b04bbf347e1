from cs_desk.cli.main import main

if __name__ == "__main__":
    main()
