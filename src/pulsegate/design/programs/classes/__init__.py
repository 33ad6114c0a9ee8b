"""The program that gives each beat its class, from its shape and its timing."""
