/* The program. All of it is in the library, so that it and its plug-ins share one copy. */
#include "cli/program.h"

int main(int argc, char **argv)
{
    tactus_main(argc, argv);
}
