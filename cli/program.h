/* What the library offers to the tactus program alone. */
#ifndef TACTUS_CLI_PROGRAM_H
#define TACTUS_CLI_PROGRAM_H

_Noreturn void tactus_main(int argc, char **argv);

#endif
