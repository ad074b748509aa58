/* cli.h - the command line, which also starts the screen. */
#ifndef DEXC_CLI_CLI_H
#define DEXC_CLI_CLI_H

/* Returns the exit status: 0 for success, 1 for failure, 2 for wrong usage. */
int cli_main(int argc, char **argv);

#endif
