"""The command line: one module a command. Heavy libraries load on first use."""
